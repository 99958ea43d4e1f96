import { useMemo, useState } from "preact/hooks";
import { formatCount, shortName } from "../../core/format";
import type { Resource } from "../../core/resource";
import { Empty, Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { RiskBadge } from "./marks";
import type { Definition, Definitions } from "./model";

const shownCommands = 300;

interface CommandListProps {
  definitions: Resource<Definitions>;
  chosen?: string;
  onChoose: (name: string) => void;
}

/** Each command with its short name, or its whole name where two share one, and the text that a search reads. */
function index(commands: Definition[] = []) {
  const uses = new Map<string, number>();
  for (const { name } of commands) uses.set(shortName(name), (uses.get(shortName(name)) ?? 0) + 1);
  return commands.map((command) => ({
    command,
    label: uses.get(shortName(command.name)) === 1 ? shortName(command.name) : command.name,
    text: `${command.name} ${command.description ?? ""}`.toLowerCase(),
  }));
}

export function CommandList({ definitions, chosen, onChoose }: CommandListProps) {
  const [search, setSearch] = useState("");
  const all = useMemo(() => index(definitions.data?.commands), [definitions.data]);
  const words = search.toLowerCase().split(/\s+/);
  const found = all.filter(({ text }) => words.every((word) => text.includes(word)));
  const tools = <input type="search" aria-label="Search commands" placeholder="Search" value={search} onInput={(event) => setSearch(event.currentTarget.value)} />;
  return (
    <Panel title="Commands" class="commanding-commands" tools={tools}>
      <Loaded resource={definitions}>
        {() => (
          <>
            {found.slice(0, shownCommands).map(({ command, label }) => (
              <div key={command.name} class="commanding-choice">
                <button type="button" class="mono" aria-pressed={command.name === chosen} title={command.description ?? command.name} onClick={() => onChoose(command.name)}>
                  {label}
                </button>
                <RiskBadge of={command} />
              </div>
            ))}
            {found.length === 0 && <Empty title={all.length > 0 ? "No command matches" : "The database has no commands"} />}
            {found.length > shownCommands && <Empty title={`${formatCount(found.length - shownCommands)} more`}>Search to find them.</Empty>}
          </>
        )}
      </Loaded>
      {definitions.error && (
        <p class="padded">
          <button type="button" onClick={definitions.reload}>
            Load again
          </button>
        </p>
      )}
    </Panel>
  );
}

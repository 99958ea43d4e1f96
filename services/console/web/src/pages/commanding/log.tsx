import { useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { useResource } from "../../core/resource";
import { formatTime } from "../../core/time";
import { Empty, Loaded } from "../../ui/notice";
import { Panel, Tabs } from "../../ui/panel";
import { History } from "./history";
import { argumentText, EntryLink, entryName, StateBadge } from "./marks";
import type { Entry } from "./model";

const views = ["Recent", "History"] as const;

export function LogPanel({ spacecraft, chosen }: { spacecraft: string; chosen?: string }) {
  const [view, setView] = useState<(typeof views)[number]>("Recent");
  return (
    <Panel title="Log" grow class={view === "History" ? "commanding-history" : ""} tools={<Tabs label="Which log" choices={views} chosen={view} onChoose={setView} />}>
      {view === "Recent" ? <Recent spacecraft={spacecraft} chosen={chosen} /> : <History spacecraft={spacecraft} />}
    </Panel>
  );
}

function Recent({ spacecraft, chosen }: { spacecraft: string; chosen?: string }) {
  const recent = useResource<{ commands: Entry[] }>(craftRoute(spacecraft, ["commands"], { limit: 50 }), { everyMs: 1000 });
  return (
    <Loaded resource={recent}>
      {({ commands }) =>
        commands.length === 0 ? (
          <Empty title="Nothing has been asked for" />
        ) : (
          <table aria-label="Recent entries">
            <thead>
              <tr>
                <th>Asked (UTC)</th>
                <th class="commanding-wide">Entry</th>
                <th>By</th>
                <th>State</th>
              </tr>
            </thead>
            <tbody>
              {commands.toReversed().map((entry) => (
                <tr key={entry.id} class={entry.id === chosen ? "chosen" : ""}>
                  <td class="mono">{formatTime(entry.requested)}</td>
                  <td class="mono wrap">
                    <EntryLink id={entry.id}>{entryName(entry)}</EntryLink> {argumentText(entry.arguments)}
                  </td>
                  <td class="muted">{entry.author}</td>
                  <td title={entry.message}>
                    <StateBadge state={entry.state} />
                    {entry.done && <span class="muted">{["unchecked", "timeout"].find((result) => result === entry.steps?.at(-1)?.result)}</span>}
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        )
      }
    </Loaded>
  );
}

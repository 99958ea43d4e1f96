import { useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { setQuery, useLocation } from "../../core/location";
import { useResource } from "../../core/resource";
import { useSession } from "../../core/session";
import { Empty } from "../../ui/notice";
import { Panel, Tabs } from "../../ui/panel";
import { CommandForm } from "./command-form";
import { CommandList } from "./command-list";
import { CommandFileForm, TransferForm } from "./file-forms";
import type { Definitions } from "./model";

const kinds = ["Command", "Command file", "File transfer"] as const;

/** The list of commands, and the forms. */
export function Compose({ spacecraft }: { spacecraft: string }) {
  const [kind, setKind] = useState<(typeof kinds)[number]>("Command");
  // The fragment is not sent. It has the list read again after an activation.
  const definitions = useResource<Definitions>(`${craftRoute(spacecraft, ["command-definitions"])}#${useSession().database ?? ""}`);
  const name = useLocation().query.get("command");
  const definition = definitions.data?.commands.find((command) => command.name === name);
  const choose = (command: string) => {
    setKind("Command");
    setQuery({ command });
  };
  return (
    <div class="columns commanding-forms">
      <CommandList definitions={definitions} chosen={kind === "Command" ? definition?.name : undefined} onChoose={choose} />
      <Panel title={`For ${spacecraft}`} class="commanding-compose" padded tools={<Tabs label="What to send" choices={kinds} chosen={kind} onChoose={setKind} />}>
        {kind === "Command" && definition && <CommandForm key={definition.name} spacecraft={spacecraft} definition={definition} />}
        {kind === "Command" && !definition && <Empty title={name && definitions.data ? `The active database has no ${name}` : "Choose a command"} />}
        {kind === "Command file" && <CommandFileForm spacecraft={spacecraft} />}
        {kind === "File transfer" && <TransferForm spacecraft={spacecraft} />}
      </Panel>
    </div>
  );
}

import { useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { useResource } from "../../core/resource";
import { formatTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { ChangeDialog } from "../../ui/dialog";
import { Empty, Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { describeLimits, type Limits, OverrideDialog, SuspendDialog } from "./limit-dialogs";
import { LimitSet } from "./limit-set";
import { type Act, change } from "./model";
import { OperatorButton, Signature } from "./parts";

interface LimitList {
  overrides: ({ parameter: string; problem?: string } & Limits & Act)[];
  suspensions: ({ parameter: string } & Act)[];
  next?: string;
}

type Asked = { action: "Override" | "Suspend" } | { action: "Reset" | "Resume"; parameter: string };

export function LimitChanges({ spacecraft }: { spacecraft: string }) {
  const list = useResource<LimitList>(craftRoute(spacecraft, ["limits"], { limit: 1000 }), { everyMs: 2000 });
  const [asked, setAsked] = useState<Asked>();
  const close = () => {
    setAsked(undefined);
    list.reload();
  };
  const tools = (
    <>
      <OperatorButton onClick={() => setAsked({ action: "Override" })}>Override limits</OperatorButton>
      <OperatorButton onClick={() => setAsked({ action: "Suspend" })}>Suspend alarms</OperatorButton>
    </>
  );
  return (
    <Panel title="Limits" tools={tools} class="alarms-limits">
      <LimitSet spacecraft={spacecraft} />
      <Loaded resource={list}>{(data) => <LimitTable list={data} onAsk={setAsked} />}</Loaded>
      {asked?.action === "Override" && <OverrideDialog spacecraft={spacecraft} onClose={close} />}
      {asked?.action === "Suspend" && <SuspendDialog spacecraft={spacecraft} onClose={close} />}
      {asked?.action === "Reset" && (
        <ChangeDialog title={`Reset ${asked.parameter}`} action="Reset" onClose={close} onSubmit={(by) => change(spacecraft, ["limits", "reset"], { ...by, parameter: asked.parameter }, "Reset")}>
          <p class="muted">The database's limits hold again from the next sample.</p>
        </ChangeDialog>
      )}
      {asked?.action === "Resume" && (
        <ChangeDialog title={`Resume ${asked.parameter}`} action="Resume" onClose={close} onSubmit={(by) => change(spacecraft, ["limits", "suspend"], { ...by, parameter: asked.parameter, for: "0s" }, "Resumed")}>
          <p class="muted">Its alarms can be raised again from the next sample.</p>
        </ChangeDialog>
      )}
    </Panel>
  );
}

function LimitTable({ list, onAsk }: { list: LimitList; onAsk: (asked: Asked) => void }) {
  const rows = [
    ...list.overrides.map((entry) => ({ entry, action: "Reset" as const, text: describeLimits(entry), problem: entry.problem })),
    ...list.suspensions.map((entry) => ({ entry, action: "Resume" as const, text: `suspended until ${formatTime(entry.until)}`, problem: undefined })),
  ];
  if (rows.length === 0) return <Empty title="No overrides or suspensions" />;
  return (
    <>
      <table>
        <tbody>
          {rows.map(({ entry, action, text, problem }) => (
            <tr key={`${action} ${entry.parameter}`}>
              <td class="wrap alarms-wide">
                <p class="mono">{entry.parameter}</p>
                <p>{text}</p>
                {problem && <p><Badge tone="caution">not in effect</Badge> {problem}</p>}
                <p class="muted">{formatTime(entry.time)} by <Signature act={entry} /></p>
              </td>
              <td>
                <OperatorButton subject={entry.parameter} onClick={() => onAsk({ action, parameter: entry.parameter })}>
                  {action}
                </OperatorButton>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {list.next && <Empty title="There are more">perigee limit list shows them all.</Empty>}
    </>
  );
}

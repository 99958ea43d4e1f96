import { formatCount } from "../../core/format";
import type { Resource } from "../../core/resource";
import { Empty, Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { ChangeButton } from "./change";
import { EntryActions } from "./entry-actions";
import { EntryFacts } from "./facts";
import { argumentText, EntryLink, entryName, Progress, RiskBadge, StateBadge } from "./marks";
import type { Queue } from "./model";
import { Holds } from "./uplink";

export function QueuePanel({ spacecraft, queue, chosen }: { spacecraft: string; queue: Resource<Queue>; chosen?: string }) {
  return (
    <Panel title="Queue" class="commanding-queue" tools={queue.data && <QueueTools spacecraft={spacecraft} queue={queue.data} />}>
      <Loaded resource={queue}>
        {({ active, waiting, length, waiting_for }) =>
          active.length + length === 0 ? (
            <Empty title="The queue is empty" />
          ) : (
            <>
              {waiting_for && <p class="commanding-note">The next entry waits: {waiting_for}</p>}
              <table>
                <tbody>
                  {[...active, ...waiting].map((entry) => (
                    <tr key={entry.id} class={entry.id === chosen ? "chosen" : ""}>
                      <td>
                        <StateBadge state={entry.state} />
                      </td>
                      <td class="wrap commanding-wide">
                        <span class="mono">
                          <EntryLink id={entry.id}>{entryName(entry)}</EntryLink> {argumentText(entry.arguments)}
                        </span>{" "}
                        <RiskBadge of={entry} /> {entry.transfer && <Progress entry={entry} />}
                      </td>
                      <td class="muted">{entry.author}</td>
                      <td class="number">
                        <EntryActions spacecraft={spacecraft} entry={entry} />
                      </td>
                    </tr>
                  ))}
                </tbody>
              </table>
              {length > waiting.length && <Empty title={`${formatCount(length - waiting.length)} more wait`} />}
            </>
          )
        }
      </Loaded>
    </Panel>
  );
}

function stepRefusal({ waiting: [next], held, inhibited }: Queue): string | undefined {
  if (!next) return "Nothing waits";
  if (inhibited) return "The uplink is inhibited";
  if (next.state !== "queued") return `The next entry is ${next.state}`;
  return held || next.single_step ? undefined : "The queue is not held";
}

function QueueTools({ spacecraft, queue }: { spacecraft: string; queue: Queue }) {
  const [next] = queue.waiting;
  return (
    <>
      <span class="muted">{formatCount(queue.length)} waiting</span>
      <ChangeButton
        title="let the next entry go"
        danger={next?.needs_confirmation}
        refusal={stepRefusal(queue)}
        path={["queue", "step"]}
        // With no hold in view, a time that no hold has makes any new one refuse the step.
        body={() => ({ id: next?.id, seen: queue.held?.time ?? next?.requested })}
        details={
          <>
            {next && <EntryFacts spacecraft={spacecraft} entry={next} />}
            <Holds queue={queue} />
          </>
        }
      >
        Step
      </ChangeButton>
      <ChangeButton
        title="cancel everything that waits"
        danger
        refusal={queue.length === 0 && !queue.active.some((entry) => entry.transfer) && "Nothing waits"}
        path={["commands", "all", "cancel"]}
        details={<p>This cancels every waiting entry, whoever asked for it, and a file that is on its way.</p>}
      >
        Cancel all
      </ChangeButton>
    </>
  );
}

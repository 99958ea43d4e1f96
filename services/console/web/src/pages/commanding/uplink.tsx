import { formatCount } from "../../core/format";
import type { Resource } from "../../core/resource";
import { formatTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { Panel } from "../../ui/panel";
import { ChangeButton } from "./change";
import { ChannelStatus } from "./cop1";
import type { Act, Queue } from "./model";
import { textOf } from "./timing";

function Stop({ word, act }: { word: "held" | "inhibited"; act: Act }) {
  return (
    <li>
      <Badge tone={word === "held" ? "caution" : "bad"}>{word}</Badge> <span class="mono">{formatTime(act.time)}</span> by {act.author}
      {act.reason && `: ${act.reason}`}
    </li>
  );
}

/** Every reason for the hold, newest first. */
export function Holds({ queue: { held, earlier_holds = [] } }: { queue: Queue }) {
  return held ? (
    <ul class="commanding-list" aria-label="Reasons for the hold">
      {[held, ...earlier_holds.toReversed()].map((act, i) => (
        <Stop key={i} word="held" act={act} />
      ))}
    </ul>
  ) : null;
}

function Inhibit({ queue: { inhibited } }: { queue: Queue }) {
  return inhibited ? (
    <ul class="commanding-list">
      <Stop word="inhibited" act={inhibited} />
    </ul>
  ) : null;
}

/** The state of the way out, and the controls that stop and start it. */
export function UplinkPanel({ spacecraft, queue: { data, error } }: { spacecraft: string; queue: Resource<Queue> }) {
  const queue = error ? undefined : data;
  return (
    <Panel title={`Uplink to ${spacecraft}`} class="commanding-uplink" tools={<UplinkTools queue={queue} unknown={error !== undefined} />}>
      {queue && (
        <>
          <Inhibit queue={queue} />
          <Holds queue={queue} />
          {queue.uplink.cop1?.map((channel) => <ChannelStatus key={channel.vc} channel={channel} />)}
        </>
      )}
    </Panel>
  );
}

function LinkStatus({ queue: { uplink, mode, held, inhibited } }: { queue: Queue }) {
  return (
    <>
      <Badge tone={uplink.connected ? "good" : "bad"}>link {uplink.connected ? "up" : "down"}</Badge>
      <Badge tone={inhibited ? "bad" : held ? "caution" : "good"}>{inhibited ? "inhibited" : held ? "queue held" : "queue running"}</Badge>
      <Badge tone={mode === "flight" ? "good" : "caution"}>{mode} mode</Badge>
      <span class="muted wrap">
        {uplink.problem ?? `${uplink.kind.replace("_", " ")} ${uplink.address}`} · {formatCount(uplink.writes)} written
        {uplink.cop1 && `, ${formatCount(uplink.retransmissions)} repeated`}
      </span>
    </>
  );
}

// Hold and Inhibit stay within reach while the state is unknown.
function UplinkTools({ queue, unknown }: { queue?: Queue; unknown: boolean }) {
  const waiting = <p>Entries that wait, and can then go: {formatCount(queue?.length ?? 0)}.</p>;
  return (
    <>
      <span class="row grow">{queue ? <LinkStatus queue={queue} /> : unknown && <Badge tone="bad">state unknown</Badge>}</span>
      <ChangeButton
        title="set the command mode"
        action="Set mode"
        refusal={!queue && "The mode is unknown"}
        path={["queue", "mode"]}
        body={(fields) => ({ mode: textOf(fields, "mode") })}
        details={
          <div class="stack" role="radiogroup" aria-label="Command mode">
            {Object.entries({ flight: "no init-only or test-only command", init: "allows init-only commands", test: "allows test-only commands" }).map(([mode, effect]) => (
              <label key={mode}>
                <input type="radio" name="mode" value={mode} defaultChecked={mode === queue?.mode} />
                {mode} <span class="muted">{effect}</span>
              </label>
            ))}
          </div>
        }
      >
        Mode
      </ChangeButton>
      <ChangeButton title="lift the interlocks" danger path={["queue", "unlock"]} details={<p>Commands that an earlier command's interlock keeps back can then go.</p>}>
        Lift interlocks
      </ChangeButton>
      <ChangeButton title="hold the queue" path={["queue", "hold"]} details={<p>Nothing more leaves the queue, and a file pauses. COP-1 still repeats frames.</p>}>
        Hold
      </ChangeButton>
      <ChangeButton
        title="release the queue"
        refusal={!queue?.held && "The queue is not known to be held"}
        path={["queue", "release"]}
        body={() => ({ seen: queue?.held?.time })}
        details={queue && [<Holds key="holds" queue={queue} />, waiting]}
      >
        Release
      </ChangeButton>
      <ChangeButton class="commanding-inhibit" title="inhibit the uplink" path={["queue", "inhibit"]} details={<p>No byte is written, not even by COP-1.</p>}>
        Inhibit
      </ChangeButton>
      <ChangeButton
        title="enable the uplink"
        refusal={!queue?.inhibited && "The uplink is not known to be inhibited"}
        path={["queue", "enable"]}
        details={queue && [<Inhibit key="inhibit" queue={queue} />, queue.held ? <p key="held">The queue stays held.</p> : waiting]}
      >
        Enable
      </ChangeButton>
    </>
  );
}

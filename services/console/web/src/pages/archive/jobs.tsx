import { useState } from "preact/hooks";
import { craftRoute, post, toError } from "../../core/api";
import { formatCount } from "../../core/format";
import { href } from "../../core/location";
import { useResource } from "../../core/resource";
import { useSession } from "../../core/session";
import { formatTime } from "../../core/time";
import { Badge, type Tone } from "../../ui/badge";
import { Empty, Failure, Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { Action } from "./action";
import { describeRange, toSpan } from "./range";
import type { Job, RangeProps, Replay, Reprocessing } from "./types";

const speeds = ["0.5", "1", "2", "10", "100", "max"];
const tones: Record<string, Tone> = { running: "busy", finished: "good", failed: "bad", interrupted: "caution" };

function JobCells({ job }: { job: Job }) {
  return (
    <>
      <td class="wrap">
        <Badge tone={tones[job.state] ?? "idle"}>{job.state}</Badge> {job.error}
      </td>
      <td class="mono wrap" title={`Asked for by ${job.author}`}>
        {formatTime(job.from) || "start"} to {formatTime(job.to) || "end"}
      </td>
    </>
  );
}

function SpeedOptions({ also }: { also: string }) {
  return [...new Set([...speeds, also])].map((speed) => (
    <option key={speed} value={speed} selected={speed === also}>
      {speed === "max" ? speed : `${speed}×`}
    </option>
  ));
}

export function Replays({ spacecraft, range }: RangeProps) {
  const { user, can } = useSession();
  const list = useResource<{ replays: Replay[] }>(craftRoute(spacecraft, ["replays"]), { everyMs: 2000 });
  const [error, setError] = useState<Error>();
  const change = (id: string, to: { state?: string; speed?: string }) => {
    setError(undefined);
    post(craftRoute(spacecraft, ["replays", id]), { author: user, ...to }).then(list.reload, (thrown) => setError(toError(thrown)));
  };
  const start = (
    <Action
      label="Replay"
      title="Replay the range in view"
      role="operator"
      onSubmit={(by, fields) => post(craftRoute(spacecraft, ["replays"]), { ...by, ...toSpan(range), speed: fields.get("speed") }).then(list.reload)}
    >
      <p>{describeRange(range)}. A replay never touches live values or alarms.</p>
      <label class="field">
        Speed
        <select name="speed">
          <SpeedOptions also="1" />
        </select>
      </label>
    </Action>
  );
  const row = (replay: Replay) => (
    <tr key={replay.id}>
      <JobCells job={replay} />
      <td class="mono" title="The time of the last packet played">
        {replay.position && `at ${formatTime(replay.position).slice(9)}`}
      </td>
      <td>
        {["running", "paused"].includes(replay.state) && (
          <fieldset class="archive-controls" disabled={!can("operator")}>
            <a href={href("telemetry", { replay: replay.id })}>Watch</a>
            <select aria-label="Speed" onChange={(event) => change(replay.id, { speed: event.currentTarget.value })}>
              <SpeedOptions also={String(replay.speed)} />
            </select>
            <button type="button" onClick={() => change(replay.id, { state: replay.state === "paused" ? "running" : "paused" })}>
              {replay.state === "paused" ? "Resume" : "Pause"}
            </button>
            <button type="button" onClick={() => change(replay.id, { state: "stopped" })}>
              Stop
            </button>
          </fieldset>
        )}
      </td>
    </tr>
  );
  return (
    <Panel title="Replays" grow tools={start}>
      {error && <Failure error={error} />}
      <Loaded resource={list}>
        {({ replays }) =>
          replays.length === 0 ? (
            <Empty title="No replay" />
          ) : (
            <table>
              <tbody>{replays.toReversed().map(row)}</tbody>
            </table>
          )
        }
      </Loaded>
    </Panel>
  );
}

export function ReprocessingJobs({ spacecraft, range }: RangeProps) {
  const { database } = useSession();
  const list = useResource<{ jobs: Reprocessing[] }>(craftRoute(spacecraft, ["reprocessing"]), { everyMs: 3000 });
  const start = (
    <Action
      label="Reprocess"
      title="Decode the range in view again"
      role="admin"
      onSubmit={(by) => post(craftRoute(spacecraft, ["reprocessing"]), { ...by, ...toSpan(range), database }).then(list.reload)}
    >
      <p>
        {describeRange(range)}, with the active database, <span class="mono">{database}</span>. The old values stay until the new ones are complete.
      </p>
    </Action>
  );
  const row = (job: Reprocessing) => (
    <tr key={job.id}>
      <JobCells job={job} />
      <td>
        {job.state === "running" ? (
          <>
            <progress value={job.read} max={job.total} aria-label="Packets decoded" />{" "}
            <Action label="Stop" title="Stop, and keep the old values" role="admin" onSubmit={(by) => post(craftRoute(spacecraft, ["reprocessing", job.id, "stop"]), by)} />
          </>
        ) : (
          job.state === "finished" && `${formatCount(job.values)} values`
        )}
      </td>
    </tr>
  );
  return (
    <Panel title="Reprocessing" grow tools={start}>
      <Loaded resource={list}>
        {({ jobs }) =>
          jobs.length === 0 ? (
            <Empty title="No job" />
          ) : (
            <table>
              <tbody>{jobs.toReversed().map(row)}</tbody>
            </table>
          )
        }
      </Loaded>
    </Panel>
  );
}

import { craftRoute } from "../../core/api";
import { setQuery } from "../../core/location";
import { useResource } from "../../core/resource";
import { formatTime } from "../../core/time";

interface Replay {
  id: string;
  state: string;
  speed: number | "max";
  position?: string;
  error?: string;
}

export function ReplayBanner({ spacecraft, id }: { spacecraft: string; id: string }) {
  const list = useResource<{ replays: Replay[] }>(craftRoute(spacecraft, ["replays"]), { everyMs: 1000 });
  const data = list.data?.replays.find((replay) => replay.id === id);
  const speed = data?.speed === "max" ? "at full speed" : `at ${data?.speed ?? 1}×`;
  const state = data && [data.state === "running" ? `Running ${speed}` : `It is ${data.state}`, data.position && `${formatTime(data.position)} UTC`, data.error].filter(Boolean).join(" · ");
  return (
    <div class="row telemetry-replay-banner">
      <strong role="alert">REPLAY: these values are not live</strong>
      <span class="grow">{list.error?.message ?? state ?? (list.data && "There is no such replay.")}</span>
      <button type="button" onClick={() => setQuery({ replay: undefined }, true)}>
        Back to live
      </button>
    </div>
  );
}

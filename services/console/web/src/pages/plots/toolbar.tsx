import { useState } from "preact/hooks";
import { craftRoute, toError } from "../../core/api";
import { formatTime, useNow } from "../../core/time";
import { Badge } from "../../ui/badge";
import { Failure } from "../../ui/notice";
import { Tabs } from "../../ui/panel";
import { liveEdge } from "./clock";
import { fetchExtent } from "./history";
import { fixed, pan, parsePeriod, parseSpan, periodOf, periodQuery, type Range, spanText, toLive, zoom } from "./range";

const presets = ["1m", "5m", "30m", "2h", "12h", "1d", "7d"];

interface ToolbarProps {
  spacecraft: string;
  parameters: readonly string[];
  group: string;
  range: Range;
  onRange: (range: Range) => void;
}

/** Chooses the range of all the plots, and exports it. */
export function Toolbar({ spacecraft, parameters, group, range, onRange }: ToolbarProps) {
  useNow();
  const [typed, setTyped] = useState<{ from: string; to: string }>();
  const [error, setError] = useState<Error>();
  const live = "last" in range;
  const now = () => liveEdge(group);
  const period = () => periodOf(range, now());
  const { from, to } = period();
  const digits = !live && (from % 1000 !== 0 || to % 1000 !== 0) ? 3 : 0;
  const times = typed ?? { from: formatTime(from, digits), to: formatTime(to, digits) };

  const choose = (chosen: Range | Error) => {
    if (chosen instanceof Error) return setError(chosen);
    setError(undefined);
    setTyped(undefined);
    onRange(chosen);
  };
  const move = (label: string, sign: string, moved: () => Range) => (
    <button type="button" aria-label={label} title={label} onClick={() => choose(moved())}>
      {sign}
    </button>
  );
  // A field stops following the plot while it is being edited.
  const field = (end: "from" | "to", label: string) => (
    <input
      class="plots-time mono"
      aria-label={label}
      title={label}
      value={times[end]}
      spellcheck={false}
      onFocus={() => setTyped(times)}
      onBlur={(event) => !error && !event.currentTarget.form?.contains(event.relatedTarget as Node | null) && setTyped(undefined)}
      onInput={(event) => setTyped({ ...times, [end]: event.currentTarget.value })}
    />
  );
  const submit = (event: SubmitEvent) => {
    event.preventDefault();
    choose(parsePeriod(times.from, times.to));
  };
  const exportURL = () => craftRoute(spacecraft, ["samples"], { parameter: parameters, ...periodQuery(period()), format: "csv" });
  const fileName = `${spacecraft}_${formatTime(from)}.csv`.replace(/[^\w.-]/g, "-");
  return (
    <div class="plots-toolbar panel">
      <div class="row">
        <Badge tone={live ? "good" : "idle"}>{live ? "live" : "paused"}</Badge>
        <button type="button" class={live ? "plots-run" : "plots-run primary"} onClick={() => choose(live ? fixed(period().from, period().to) : toLive(range))}>
          {live ? "Pause" : "Back to live"}
        </button>
        <Tabs label="Show the last" choices={presets} chosen={live ? spanText(range.last) : ""} onChoose={(preset) => choose({ last: parseSpan(preset) })} />
        <button type="button" disabled={parameters.length === 0} onClick={() => void fetchExtent(spacecraft, parameters).catch(toError).then(choose)}>
          All data
        </button>
        <div class="tabs">
          {move("Earlier", "←", () => pan(range, now(), -0.5))}
          {move("Zoom out", "−", () => zoom(range, now(), 2))}
          {move("Zoom in", "+", () => zoom(range, now(), 0.5))}
          {move("Later", "→", () => pan(range, now(), 0.5))}
        </div>
        <form class="row" onSubmit={submit}>
          {field("from", "From (UTC)")}
          <span class="muted">to</span>
          {field("to", "To (UTC)")}
          <button>Show</button>
        </form>
        {parameters.length > 0 && (
          <a class="plots-export" href={exportURL()} download={fileName} title="Every sample in the range" onClick={(event) => (event.currentTarget.href = exportURL())}>
            Export CSV
          </a>
        )}
      </div>
      {error && <Failure error={error} />}
    </div>
  );
}

import { shortName } from "../../core/format";
import { liveNow } from "../../core/live";
import { type Store, useStore } from "../../core/store";
import { formatTime, parseTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { formatNumber } from "./axes";
import { styleOf } from "./paint";
import { indexAfter, isValid, type Point, pointAt } from "./points";
import type { Period } from "./range";
import type { Trace } from "./trace";

/** What a plot shows at the moment. */
export interface Moment {
  period: Period;
  live: boolean;
  /** The time at the cursor. */
  cursor?: number;
}

interface LegendProps {
  traces: readonly Trace[];
  moment: Store<Moment | undefined>;
  onRemove?: (parameter: string) => void;
}

/** Names each series, with its value at the cursor, or else its last in view. */
export function Legend({ traces, moment: store, onRemove }: LegendProps) {
  const moment = useStore(store);
  return (
    <ul class="plot-legend" aria-label="Series">
      {traces.map((trace, index) => {
        const { colour, shape, hollow } = styleOf(index);
        const { limits, parameter } = trace;
        return (
          <li key={parameter}>
            <svg viewBox="-11 -6 22 12" aria-hidden="true" style={{ color: `var(--${colour})` }}>
              <path d="M-11 0h22" />
              <path d={shape} fill={hollow ? "var(--panel)" : "currentColor"} />
            </svg>
            <span title={parameter}>{traces.some((other) => other !== trace && shortName(other.parameter) === shortName(parameter)) ? parameter : shortName(parameter)}</span>
            {moment && <Reading trace={trace} moment={moment} />}
            {limits?.overridden && <Badge tone="caution">limits overridden</Badge>}
            {limits?.assumed && (
              <Badge tone="idle" title="The limits depend on a context that is not known. These are the initial context's.">
                limits assumed
              </Badge>
            )}
            {trace.limitsError && (
              <Badge tone="caution" title={trace.limitsError.message}>
                limits unknown
              </Badge>
            )}
            {trace.liveError && (
              <Badge tone="caution" title={trace.liveError.message}>
                not live
              </Badge>
            )}
            {onRemove && (
              <button type="button" class="quiet" aria-label={`Remove ${parameter}`} title="Remove" onClick={() => onRemove(parameter)}>
                ×
              </button>
            )}
          </li>
        );
      })}
    </ul>
  );
}

function Reading({ trace, moment: { period, live, cursor } }: { trace: Trace; moment: Moment }) {
  const { points, states, current } = trace;
  if (cursor !== undefined) {
    const point = pointAt(points, cursor, (period.to - period.from) / 200, states.steps);
    return <span class="plot-reading mono">{point ? `${describe(trace, point)} at ${formatTime(point.last, 3).slice(9)}` : "no data"}</span>;
  }
  const last = points[indexAfter(points, period.to) - 1];
  if (!last || last.last < period.from) {
    const before = last?.last ?? trace.previous;
    const text = trace.historyError ? "no history" : `no data in this range${before === undefined ? "" : `; last at ${formatTime(before)}`}`;
    return <span class="muted">{trace.loading && !trace.historyError && points.length === 0 && before === undefined ? "loading…" : text}</span>;
  }
  const stale = live && current?.sample.expires !== undefined && liveNow() > parseTime(current.sample.expires);
  return (
    <>
      <span class="plot-reading mono">{describe(trace, { ...last, count: 1 })}</span>
      {stale && <Badge tone="caution">stale</Badge>}
    </>
  );
}

function describe({ states, unit }: Trace, point: Point): string {
  if (!isValid(point)) return `× ${point.status ?? ""}`;
  const summed = point.count > 1 && point.min < point.max;
  if (states.steps) return states.label(point.value) + (summed ? " (changing)" : "");
  const text = summed ? `${formatNumber(point.min)} to ${formatNumber(point.max)}, mean ${formatNumber(point.mean, 5)}` : formatNumber(point.value);
  return `${text} ${unit}`.trim();
}

/** Says why history is missing, since a plot without it looks like one with a gap. */
export function Problems({ traces, moment }: Omit<LegendProps, "onRemove">) {
  useStore(moment);
  const messages = new Set(traces.flatMap((trace) => trace.historyError?.message ?? []));
  return [...messages].map((message) => (
    <div key={message} class="failure" role="alert">
      <strong>No history of {traces.flatMap((trace) => (trace.historyError?.message === message ? shortName(trace.parameter) : [])).join(", ")}. </strong>
      {message}
    </div>
  ));
}

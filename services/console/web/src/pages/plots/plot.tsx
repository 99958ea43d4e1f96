import "./plots.css";
import { useEffect, useId, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { shortName } from "../../core/format";
import { Store } from "../../core/store";
import { Controller, keyHelp } from "./controller";
import { Legend, type Moment, Problems } from "./legend";
import { defaultRange, type Range } from "./range";
import { Trace } from "./trace";

export type { Range } from "./range";

export interface PlotProps {
  spacecraft: string;
  /** Qualified names. Each unit gets an axis. */
  parameters: readonly string[];
  /** What to show, by default the last 5 minutes. */
  range?: Range;
  /** Hears of zooming and panning. Without it the plot keeps its own range, and offers the way back. */
  onRange?: (range: Range) => void;
  /** Plots of one group share a cursor, and line their times up. */
  group?: string;
  /** Puts a button by each parameter that removes it. */
  onRemove?: (parameter: string) => void;
}

/** As many series as have a shape of their own. */
export const mostSeries = 12;

/** Parameters against time. It fills a flex column, and is at least 180 px high. */
export function Plot({ spacecraft, parameters, range = defaultRange, onRange, group, onRemove }: PlotProps) {
  const id = useId();
  const host = useRef<HTMLDivElement>(null);
  const controller = useRef<Controller | undefined>(undefined);
  const moment = useMemo(() => new Store<Moment | undefined>(undefined), []);
  const names = [...new Set(parameters)];
  const traces = useTraces(spacecraft, names.slice(0, mostSeries));
  const [own, setOwn] = useState<Range>();
  useEffect(() => setOwn(undefined), [JSON.stringify(range)]);

  const settings = { traces, range: own ?? range, onRange: onRange ?? setOwn };
  useLayoutEffect(() => {
    if (host.current) controller.current = new Controller(host.current, group ?? id, moment, settings);
    return () => controller.current?.close();
  }, [group]);
  useLayoutEffect(() => controller.current?.update(settings));

  return (
    <div class="plot">
      <div class="plot-head">
        <Legend traces={traces} moment={moment} onRemove={onRemove} />
        {names.length > mostSeries && <span class="muted">Only the first {mostSeries} are shown.</span>}
        {own && (
          <button type="button" class="primary" onClick={() => setOwn(undefined)}>
            {"last" in range && !("last" in own) ? "Back to live" : "Reset the range"}
          </button>
        )}
      </div>
      <Problems traces={traces} moment={moment} />
      <div ref={host} class="plot-area" tabIndex={0} role="img" aria-label={`Plot of ${names.map(shortName).join(", ")}`} aria-description={keyHelp} />
    </div>
  );
}

/** A trace for each name. Those that stay keep their points when others come and go. */
function useTraces(spacecraft: string, names: readonly string[]): readonly Trace[] {
  const open = useRef(new Map<string, Trace>());
  const [traces, setTraces] = useState<readonly Trace[]>([]);
  useLayoutEffect(() => {
    const wanted = new Map(names.map((name) => [`${spacecraft} ${name}`, open.current.get(`${spacecraft} ${name}`) ?? new Trace(spacecraft, name)]));
    for (const [key, trace] of open.current) if (!wanted.has(key)) trace.close();
    open.current = wanted;
    setTraces([...wanted.values()]);
  }, [spacecraft, JSON.stringify(names)]);
  useLayoutEffect(() => () => open.current.forEach((trace) => trace.close()), []);
  return traces;
}

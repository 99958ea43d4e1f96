import { craftRoute, get, readLines, send } from "../../core/api";
import type { Sample } from "../../core/live";
import { parseTime } from "../../core/time";
import { type Point, samplePoint } from "./points";
import { fixed, type Period, periodQuery } from "./range";
import type { States } from "./states";

interface PlotPoint {
  time: string;
  value: number;
  label?: string;
}

type Bucket = { time: string; last: null } | { time: string; count: number; min: number; max: number; mean: number; last: PlotPoint };

interface PlotAnswer {
  from?: string;
  to?: string;
  series: { parameter: string; unit: string; steps: boolean; previous: PlotPoint | null; buckets: Bucket[] | null }[];
}

export interface History {
  unit: string;
  steps: boolean;
  points: Point[];
  /** The time of the last sample before the period. */
  previous?: number;
}

export const bucketsInView = 800;
/** Up to this many samples are fetched one by one. */
const mostSamples = 2000;

/** A sample as a point. What counts as valid is the same as for the archive's buckets. */
export function toPoint({ time, raw, value, status }: Sample, states: States): Point {
  let number = NaN;
  if (!status || status === "unknown-label") {
    if (typeof value === "boolean") number = states.learn(Number(value), String(value));
    else if (states.steps) number = states.numberOf(value === null ? "" : String(value), Number(raw));
    else if (value !== null) number = Number(value);
  }
  return Number.isFinite(number) ? samplePoint(parseTime(time), number) : samplePoint(parseTime(time), NaN, status || "not finite");
}

/** Fetches a period and a margin around it: the samples themselves if they are few, and else buckets. */
export async function fetchHistory(spacecraft: string, parameter: string, period: Period, states: States, signal: AbortSignal): Promise<History> {
  // Buckets start at multiples of their width, so that they do not shimmer as the view moves.
  const width = Math.ceil((period.to - period.from) / bucketsInView);
  const margin = (period.to - period.from) / 4;
  const { from, to } = fixed(Math.floor((period.from - margin) / width) * width, Math.ceil((period.to + margin) / width) * width);
  const query = { parameter, ...periodQuery({ from, to }) };
  const answer = await get<PlotAnswer>(craftRoute(spacecraft, ["plot"], { ...query, buckets: Math.ceil((to - from) / width) }), signal);
  const [series, another] = answer.series;
  if (!series || another) throw new Error(`It stands for ${answer.series.length} parameters. Choose each by its own name.`);

  states.steps ||= series.steps;
  const read = (point: PlotPoint) => (series.steps ? states.learn(point.value, point.label) : point.value);
  let points = (series.buckets ?? []).flatMap((bucket): Point[] => {
    if (!bucket.last) return [];
    const { count, min, max, mean } = bucket;
    const last = parseTime(bucket.last.time);
    return [{ first: count > 1 ? parseTime(bucket.time) : last, last, value: read(bucket.last), min, max, mean, count, width }];
  });
  if (points.reduce((sum, point) => sum + point.count, 0) <= mostSamples) {
    points = (await fetchSamples(craftRoute(spacecraft, ["samples"], { ...query, format: "jsonl", limit: 2 * mostSamples }), states, signal)) ?? points;
  }
  const previous = series.previous ? samplePoint(parseTime(series.previous.time), read(series.previous)) : undefined;
  // With fewer points there is no spacing by which to tell whether a gap follows it.
  if (previous && points.length > 1) points.unshift(previous);
  return { unit: series.unit, steps: series.steps, points, previous: previous?.last };
}

/** It gives nothing if there is more than a page, as when most samples are invalid. */
async function fetchSamples(url: string, states: States, signal: AbortSignal): Promise<Point[] | undefined> {
  const response = await send("GET", url, undefined, signal);
  if (response.headers.has("Perigee-Next-Cursor")) return void response.body?.cancel();
  const points: Point[] = [];
  for await (const batch of readLines<Sample>(response)) for (const sample of batch) points.push(toPoint(sample, states));
  return points;
}

/** The period in which the archive has any of the parameters. */
export async function fetchExtent(spacecraft: string, parameters: readonly string[]): Promise<Period> {
  const { from, to } = await get<PlotAnswer>(craftRoute(spacecraft, ["plot"], { parameter: parameters, buckets: 1 }));
  if (!from || !to) throw new Error("The archive has no sample of these parameters.");
  const [first, last] = [parseTime(from), parseTime(to)];
  const margin = (last - first) / 100 || 1000;
  return fixed(first - margin, last + margin);
}

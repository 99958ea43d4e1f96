import { shortName } from "../../core/format";
import { formatTime } from "../../core/time";
import { indexAfter, isValid, type Point } from "./points";
import type { Period } from "./range";
import type { Trace } from "./trace";

/** A vertical axis. Numbers of one unit share one; each enumeration has its own. */
export interface Axis {
  key: string;
  title: string;
  traces: Trace[];
  min: number;
  max: number;
  /** The numbers of the states, if it has a row for each. */
  rows?: number[];
}

export function formatNumber(value: number, digits = 7): string {
  if (Number.isSafeInteger(value)) return String(value);
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  return size >= 1e15 || size < 1e-4 ? rounded.toExponential() : String(rounded);
}

/** The indexes of the points in a period, and of one more on each side. */
export function indexesIn(points: readonly Point[], { from, to }: Period): [start: number, end: number] {
  return [Math.max(indexAfter(points, from) - 1, 0), Math.min(indexAfter(points, to) + 1, points.length)];
}

export function layOutAxes(traces: readonly Trace[], period: Period): Axis[] {
  const axes = new Map<string, Axis>();
  for (const trace of traces) {
    // Numbers with no unit may be of any size, so they do not share.
    const own = trace.states.steps || !trace.unit;
    const key = own ? `parameter ${trace.parameter}` : `unit ${trace.unit}`;
    const axis = axes.get(key) ?? { key, title: own ? shortName(trace.parameter) : trace.unit, traces: [], min: Infinity, max: -Infinity };
    axes.set(key, axis);
    axis.traces.push(trace);
  }
  for (const axis of axes.values()) fit(axis, period);
  return [...axes.values()];
}

function fit(axis: Axis, period: Period): void {
  const states = axis.traces[0]?.states;
  const inView = new Set<number>();
  for (const { points } of axis.traces) {
    const [start, end] = indexesIn(points, period);
    for (let i = start; i < end; i++) {
      const point = points[i];
      // A point far outside is beyond a gap, and would only waste room.
      if (!point || !isValid(point) || point.last < 2 * period.from - period.to || point.first > 2 * period.to - period.from) continue;
      axis.min = Math.min(axis.min, point.min);
      axis.max = Math.max(axis.max, point.max);
      if (states?.steps) inView.add(point.min).add(point.max).add(point.value);
    }
  }
  axis.rows = states?.steps ? states.rows(inView) : undefined;
  if (axis.rows) {
    [axis.min, axis.max] = [-0.5, Math.max(axis.rows.length, 1) - 0.5];
    return;
  }
  const limits = axis.traces.flatMap((trace) => trace.limits?.bands ?? []).flatMap((band) => [band.min ?? [], band.max ?? []].flat());
  // A limit comes into view when the data is within twice its own height of it.
  const reach = axis.min > axis.max ? Infinity : 2 * (axis.max - axis.min) || Math.abs(axis.max) / 4;
  const near = limits.filter((limit) => reach === Infinity || (limit >= axis.min - reach && limit <= axis.max + reach));
  const [min, max] = [Math.min(axis.min, ...near), Math.max(axis.max, ...near)];
  [axis.min, axis.max] = min > max ? [0, 1] : padded(min, max);
}

/** Leaves room around a range, and rounds it so that it does not move with every sample. */
function padded(min: number, max: number): [number, number] {
  const height = Math.max(max / 2 - min / 2, Math.abs(max) * 1e-12) * 2;
  const step = min === max ? Math.abs(max) / 20 || 1 : 2 ** Math.round(Math.log2(Math.min(height, 1e308) / 16));
  return [Math.max((Math.floor(min / step) - 1) * step, -Number.MAX_VALUE), Math.min((Math.ceil(max / step) + 1) * step, Number.MAX_VALUE)];
}

/** A value's height on an axis, from 0 to 1. */
export function heightOf(axis: Axis, value: number): number {
  const place = axis.rows ? axis.rows.indexOf(value) : value;
  return (place / 2 - axis.min / 2) / (axis.max / 2 - axis.min / 2);
}

export interface Tick {
  /** Its place along the axis, from 0 to 1. */
  at: number;
  text: string;
}

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.min(Math.floor(to / step) - first + 1, 100) }, (_, i) => (first + i) * step);
}

function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

export function valueTicks(axis: Axis, pixels: number): Tick[] {
  if (axis.rows) {
    const every = Math.ceil((axis.rows.length * 13) / Math.max(pixels, 13));
    const label = (row: number) => axis.traces[0]?.states.label(row).replace(/^(.{17}).{2,}$/s, "$1…") ?? "";
    return axis.rows.filter((_, i) => i % every === 0).map((row) => ({ at: heightOf(axis, row), text: label(row) }));
  }
  const step = roundStep((axis.max / 2 - axis.min / 2) / Math.max(pixels / 56, 1.5));
  return multiples(step, axis.min, axis.max).map((value) => ({ at: heightOf(axis, value), text: formatNumber(value, 14) }));
}

const day = 86_400_000;
const timeSteps = [...[1, 2, 5, 10, 15, 30].map((s) => s * 1000), ...[1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].map((m) => m * 60_000)];

/** Ticks in UTC. The first, and each that starts a day, has the year and the day of year under it. */
export function timeTicks({ from, to }: Period, pixels: number): Tick[] {
  const least = (to - from) / Math.max(pixels / 100, 1);
  const step = least <= 500 ? roundStep(Math.max(least, 1)) : (timeSteps.find((step) => step >= least) ?? roundStep(Math.max(least / day, 1)) * day);
  let shown = "";
  return multiples(step, from, to).map((time) => {
    const [date = "", clock = ""] = formatTime(time, step < 1000 ? 3 : 0).split(" ");
    const text = step >= day ? date : clock.slice(0, step >= 60_000 ? 5 : undefined) + (date === shown ? "" : `\n${date}`);
    shown = date;
    return { at: (time - from) / (to - from), text };
  });
}

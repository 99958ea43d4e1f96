import type { Query } from "../../core/api";
import { parseTime, toISO } from "../../core/time";

/** From one time to another, in milliseconds since 1970. */
export interface Period {
  from: number;
  to: number;
}

/** The last so many milliseconds, running on with live data; or a fixed period. */
export type Range = { last: number } | Period;

export const defaultRange: Range = { last: 300_000 };

const units = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };
const shortest = 2;
/** The times that the archive can hold, roughly. */
const [earliest, latest] = [Date.UTC(1900, 0), Date.UTC(2200, 0)];
const longestLive = 3650 * units.d;

/** Reads a span such as 90s, 5m or 7d. It is NaN for other text. */
export function parseSpan(text: string): number {
  const match = /^(\d+(?:\.\d+)?)(ms|s|m|h|d)$/.exec(text);
  return match ? Number(match[1]) * units[match[2] as keyof typeof units] : NaN;
}

export function spanText(ms: number): string {
  const [name, size] = Object.entries(units).find(([, size]) => ms % size === 0) ?? ["ms", 1];
  return `${ms / size}${name}`;
}

export function periodOf(range: Range, now: number): Period {
  return "last" in range ? { from: now - range.last, to: now } : range;
}

/** The nearest period that can be shown and written in an address. */
export function fixed(from: number, to: number): Period {
  const start = Math.min(Math.max(Math.floor(from), earliest), latest - shortest);
  return { from: start, to: Math.min(Math.max(Math.ceil(to), start + shortest), latest) };
}

function live(last: number): Range {
  return { last: Math.min(Math.max(Math.round(last / 1000) * 1000, 1000), longestLive) };
}

/** Scales a range about a place in it, from 0 to 1. Without a place, a live range stays live. */
export function zoom(range: Range, now: number, factor: number, about?: number): Range {
  if ("last" in range && about === undefined) return live(range.last * factor);
  const { from, to } = periodOf(range, now);
  const centre = from + (to - from) * (about ?? 0.5);
  return fixed(centre - (centre - from) * factor, centre + (to - centre) * factor);
}

/** Moves a range by a share of its length. */
export function pan(range: Range, now: number, share: number): Range {
  if ("last" in range && share > 0) return range;
  const { from, to } = periodOf(range, now);
  const start = Math.round(from + (to - from) * share);
  return fixed(start, start + Math.round(to - from));
}

/** The live range of about the same length. */
export function toLive(range: Range): Range {
  return "last" in range ? range : live(Math.max(range.to - range.from, 10_000));
}

/** Reads two typed times, or says what is wrong with them. */
export function parsePeriod(fromText: string, toText: string): Period | Error {
  const [from, to] = [parseTime(fromText), parseTime(toText)];
  if (Number.isNaN(from + to)) return new Error(`"${Number.isNaN(from) ? fromText : toText}" is not a UTC time such as 2026-355 08:15:00 or 2026-12-21T08:15.`);
  return from <= to ? fixed(from, to) : new Error("The range ends before it starts.");
}

export function readRange(query: URLSearchParams): Range | Error {
  const [from, to, last] = [query.get("from"), query.get("to"), query.get("last")];
  if (from || to) return from && to ? parsePeriod(from, to) : new Error("A range needs both from and to.");
  if (!last) return defaultRange;
  return parseSpan(last) > 0 ? live(parseSpan(last)) : new Error(`"${last}" is not a span such as 90s, 5m or 7d.`);
}

export function rangeQuery(range: Range): Query {
  return "last" in range ? { last: spanText(range.last), from: undefined, to: undefined } : { last: undefined, ...periodQuery(range) };
}

export function periodQuery({ from, to }: Period): Query {
  return { from: toISO(Math.floor(from)), to: toISO(Math.ceil(to)) };
}

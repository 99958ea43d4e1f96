import { useEffect, useState } from "preact/hooks";

const dayMs = 86_400_000;
const written = /^(\d{4})-(?:(\d{2})-(\d{2})|(\d{3}))(?:[T ](\d{2}):(\d{2})(?::(\d{2})(\.\d+)?)?)?Z?$/;

/** Milliseconds since 1970 for a UTC time, by date or by day of year; NaN if it is neither. A leap second counts as the next. */
export function parseTime(text: string): number {
  const match = written.exec(text.trim());
  if (!match) return NaN;
  const [year = 0, month = 0, day = 0, dayOfYear = 0, hour = 0, minute = 0, second = 0, fraction = 0] = match.slice(1).map((part) => Number(part ?? 0));
  const date = new Date(Date.UTC(year, Math.max(month - 1, 0), day || dayOfYear));
  const exists = date.getUTCFullYear() === year && (dayOfYear > 0 || date.getUTCMonth() === month - 1);
  return exists && hour < 24 && minute < 60 && second <= 60 ? date.getTime() + ((hour * 60 + minute) * 60 + second + fraction) * 1000 : NaN;
}

/** A time as the API takes it. */
export function toISO(ms: number): string {
  return new Date(ms).toISOString();
}

/** UTC with the day of year, as in 2026-355 08:15:02.250. Text from the API keeps its leap second and its digits. */
export function formatTime(time: string | number | undefined, digits = 0): string {
  const text = typeof time === "number" ? (Number.isFinite(time) ? toISO(time) : "") : (time ?? "");
  const match = /^(\d{4})(-\d{2}-\d{2})T([\d:]{8})(?:\.(\d+))?Z$/.exec(text);
  if (!match) return text;
  const [, year = "", date = "", clock = "", fraction = ""] = match;
  const day = (Date.parse(year + date) - Date.parse(year)) / dayMs + 1;
  return `${year}-${String(day).padStart(3, "0")} ${clock}${digits > 0 ? "." + fraction.padEnd(digits, "0").slice(0, digits) : ""}`;
}

/** A span in its two largest units, as in "3 min 20 s". */
export function formatSpan(ms: number): string {
  const s = Math.floor(Math.abs(ms) / 1000);
  const two = (a: number, large: string, b: number, small: string) => `${Math.floor(a)} ${large}` + (b >= 1 ? ` ${Math.floor(b)} ${small}` : "");
  if (s < 60) return `${s} s`;
  if (s < 3600) return two(s / 60, "min", s % 60, "s");
  return s < 86_400 ? two(s / 3600, "h", (s % 3600) / 60, "min") : two(s / 86_400, "d", (s % 86_400) / 3600, "h");
}

/** The time, renewed at an interval. */
export function useNow(everyMs = 1000): number {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setTimeout(() => setNow(Date.now()), everyMs - (Date.now() % everyMs));
    return () => clearTimeout(timer);
  }, [now, everyMs]);
  return now;
}

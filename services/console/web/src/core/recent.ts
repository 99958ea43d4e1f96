import { readLines, send } from "./api";
import { liveNow } from "./live";
import { type Resource, useResource } from "./resource";
import { toISO } from "./time";

/** How far back a log can be shown. */
export const spans = { "1 h": 3_600_000, "24 h": 86_400_000, "7 d": 604_800_000, all: Infinity };
export type Span = keyof typeof spans;
export const spanNames = Object.keys(spans) as Span[];

const mostKept = 200;
const renewMs = 3000;

export interface Recent<T> {
  /** Newest first. */
  lines: T[];
  total: number;
}

/** The newest lines of one of the archive's logs. Only the last hour renews itself, since more is costly to read. */
export function useRecent<T>(url: string | undefined, span: Span): Resource<Recent<T>> {
  const read = async (address: string, signal: AbortSignal) => {
    const bounded = new URL(address, location.href);
    if (span !== "all") bounded.searchParams.set("from", toISO(liveNow() - spans[span]));
    const recent: Recent<T> = { lines: [], total: 0 };
    for await (const batch of readLines<T>(await send("GET", bounded.href, undefined, signal))) {
      recent.total += batch.length;
      recent.lines = batch.reverse().concat(recent.lines).slice(0, mostKept);
    }
    return recent;
  };
  // The fragment is not sent. It makes each span a resource of its own.
  return useResource(url && `${url}#${span}`, { read, everyMs: span === "1 h" ? renewMs : undefined });
}

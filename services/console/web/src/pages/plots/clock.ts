import { liveNow } from "../../core/live";
import type { Trace } from "./trace";

const tickMs = 100;

interface Member {
  group: string;
  traces: () => readonly Trace[];
  tick: (now: number) => void;
}

const members = new Set<Member>();
let timer: number | undefined;
let frame = 0;

/** The live edge of a group's plots. It goes by the samples' own clock, which on a test bench may be years off. */
export function liveEdge(group: string): number {
  const offsets = [...members].flatMap((member) => (member.group === group ? member.traces().flatMap((trace) => trace.clockOffset ?? []) : []));
  return liveNow() + (offsets.length > 0 ? Math.max(...offsets) : 0);
}

/** Has all plots brought up to date in the next frame. A hidden tab has no frames, and so does no work. */
export function wake(): void {
  frame ||= requestAnimationFrame(() => {
    frame = 0;
    const edges = new Map<string, number>();
    for (const { group, tick } of members) {
      const now = edges.get(group) ?? liveEdge(group);
      edges.set(group, now);
      tick(now);
    }
  });
}

/** Ticks a plot until the returned function is called. */
export function join(member: Member): () => void {
  members.add(member);
  timer ??= setInterval(wake, tickMs);
  wake();
  return () => {
    members.delete(member);
    if (members.size > 0) return;
    clearInterval(timer);
    timer = undefined;
  };
}

import { useRef } from "preact/hooks";
import { get, route } from "../../core/api";
import { type Resource, useResource } from "../../core/resource";

const everyMs = 1000;
/** Rates are taken over several readings, since frames come in bursts. */
const smoothing = 4;
export const trendLength = 60;

interface Counters {
  bytes: number;
  frames: number;
  packets: number;
}

interface LinkStatus extends Counters {
  spacecraft: string;
  name: string;
  kind: string;
  address?: string;
  state: string;
  problem?: string;
  locked: boolean;
  last_data?: string;
  corrected_frames: number;
  corrected_symbols: number;
  losses: Record<string, number | undefined> | null;
}

export interface Link extends LinkStatus {
  /** Per second. It takes two readings to know them. */
  rates?: Counters;
  /** The recent rates of bytes, oldest first. */
  trend: number[];
}

export interface Spool {
  spacecraft: string;
  queue: string;
  disk_bytes: number;
}

export interface Traffic {
  /** By spacecraft. */
  links: Map<string, Link[]>;
  spools: Spool[];
}

interface Past {
  readings: (Counters & { at: number })[];
  trend: number[];
}

function advance(past: Past | undefined, { bytes, frames, packets }: Counters, at: number): Past & { rates?: Counters } {
  const now = { bytes, frames, packets, at };
  const [first, last] = [past?.readings[0], past?.readings.at(-1)];
  // Counters start again with the service, and an average over a long break is no present rate.
  if (!past || !first || !last || bytes < last.bytes || at - last.at > 10 * everyMs) return { readings: [now], trend: [] };
  const rate = (name: keyof Counters) => (Math.max(now[name] - first[name], 0) * 1000) / (at - first.at);
  const rates = { bytes: rate("bytes"), frames: rate("frames"), packets: rate("packets") };
  return { rates, readings: [...past.readings, now].slice(-smoothing), trend: [...past.trend, rates.bytes].slice(-trendLength) };
}

/** Every link of the fleet with its rates, from one request a second. */
export function useTraffic(): Resource<Traffic> {
  const pasts = useRef(new Map<string, Past>());
  const read = async (url: string, signal: AbortSignal) => {
    const answer = await get<{ links: LinkStatus[]; spools: Spool[] }>(url, signal);
    const at = performance.now();
    const links: Traffic["links"] = new Map();
    for (const link of answer.links) {
      const key = JSON.stringify([link.spacecraft, link.name]);
      const past = advance(pasts.current.get(key), link, at);
      pasts.current.set(key, past);
      links.set(link.spacecraft, [...(links.get(link.spacecraft) ?? []), { ...link, rates: past.rates, trend: past.trend }]);
    }
    return { links, spools: answer.spools };
  };
  return useResource(route(["links"]), { everyMs, read });
}

export function sum<T>(items: readonly T[], of: (item: T) => number): number {
  return items.reduce((total, item) => total + of(item), 0);
}

/** Folders and uploads are always up, which says nothing of the contact with a spacecraft. */
export function isNetwork(link: Link): boolean {
  return link.kind !== "folder" && link.kind !== "upload";
}

export function rejectedFrames({ losses }: Link): number {
  return sum(["uncorrectable_frames", "fecf_failures", "foreign_frames", "malformed_frames"], (name) => losses?.[name] ?? 0);
}

/** A rejected frame also leaves a gap in the count, so the two must not be added. */
export function lostFrames(link: Link): number {
  return link.losses?.missing_frames ?? 0;
}

export function describeLosses({ losses }: Link): string {
  return Object.entries(losses ?? {}).map(([name, count]) => `${name.replaceAll("_", " ")}: ${count}`).join("\n");
}

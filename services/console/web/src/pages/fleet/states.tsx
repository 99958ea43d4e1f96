import { formatCount, formatSI, shortName } from "../../core/format";
import { Badge, LevelBadge } from "../../ui/badge";
import type { Act } from "../alarms/model";
import type { AlarmSummary } from "../alarms/summary";
import { isNetwork, type Link, sum } from "./traffic";

export interface UplinkSummary {
  name: string;
  /** Why the state is not known. */
  problem?: string;
  uplink?: {
    kind: string;
    address: string;
    connected: boolean;
    problem?: string;
    writes: number;
    retransmissions: number;
    cop1?: { vc: number; state: string; suspended?: boolean; alert?: string }[];
  };
  held?: Act;
  inhibited?: Act;
  mode?: string;
  active: number;
  waiting: number;
  waiting_for?: string;
}

export function Unknown({ why }: { why?: string }) {
  return why === undefined ? <span class="muted">…</span> : <Badge tone="caution" title={why}>unknown</Badge>;
}

export function Count({ n, title }: { n: number; title?: string }) {
  return <td class={`number ${n === 0 ? "muted" : ""}`} title={title}>{formatCount(n)}</td>;
}

/** The cell for the sum of some links' rates. */
export function Rate({ links, of }: { links: Link[]; of: "bytes" | "frames" | "packets" }) {
  const rate = sum(links, ({ rates }) => rates?.[of] ?? NaN);
  const text = Number.isNaN(rate) ? "…" : of === "bytes" ? formatSI(rate * 8, "bit/s") : rate > 0 && rate < 100 ? rate.toFixed(1) : formatCount(Math.round(rate));
  return <td class={`number fleet-rate ${rate > 0 ? "" : "muted"}`}>{text}</td>;
}

export function Connection({ links }: { links: Link[] }) {
  const count = (state: string) => links.filter((link) => link.state === state).length;
  const say = (state: string) => (count(state) === links.length ? state : `${count(state)} of ${links.length} ${state}`);
  if (links.length === 0) return <span class="muted">no link</span>;
  if (count("down") > 0) return <Badge tone="bad" title={links.find(({ problem }) => problem)?.problem}>{say("down")}</Badge>;
  return count("up") > 0 ? <Badge tone="good">{say("up")}</Badge> : <Badge tone="idle">waiting</Badge>;
}

export function Lock({ links }: { links: Link[] }) {
  const live = links.filter(isNetwork);
  if (live.some(({ locked }) => locked)) return <Badge tone="good">locked</Badge>;
  // Bare packets have no frames to lock on.
  if (live.every(({ frames, packets }) => frames === 0 && packets > 0)) return <span class="muted">–</span>;
  return <Badge tone={live.some(({ rates }) => rates?.bytes) ? "caution" : "idle"}>no lock</Badge>;
}

export function WorstAlarm({ summary: { level = "", parameter, active, unacknowledged, shelved } }: { summary: AlarmSummary }) {
  const notes = [active > 1 && `+${active - 1}`, shelved > 0 && `${shelved} shelved`].filter(Boolean).join(" · ");
  return (
    <>
      <LevelBadge level={level} /> {parameter && <span class="mono" title={parameter}>{shortName(parameter)}</span>} <span class="muted">{notes}</span>
      {unacknowledged > 0 && <Badge tone="busy" title="Not acknowledged">{unacknowledged} new</Badge>}
    </>
  );
}

export function UplinkState({ summary: { uplink, problem } }: { summary: UplinkSummary }) {
  if (!uplink) return <Unknown why={problem} />;
  if (!uplink.connected) return <Badge tone="bad" title={uplink.problem}>not connected</Badge>;
  const stopped = uplink.cop1?.find(({ alert, suspended }) => Boolean(alert) || suspended);
  return stopped ? <Badge tone="caution" title={stopped.alert}>COP-1 stopped</Badge> : <Badge tone="good">connected</Badge>;
}

export function QueueState({ summary: { problem, held, inhibited, active, waiting, waiting_for } }: { summary: UplinkSummary }) {
  if (problem) return <Unknown why={problem} />;
  const stop = inhibited ?? held;
  const notes = [active > 0 && `${active} active`, waiting > 0 && `${formatCount(waiting)} waiting`].filter(Boolean).join(" · ");
  return (
    <>
      <Badge tone={inhibited ? "bad" : held ? "caution" : "good"} title={stop && [stop.author, stop.reason].filter(Boolean).join(": ")}>
        {inhibited ? "inhibited" : held ? "held" : "running"}
      </Badge>
      <span class="muted" title={waiting_for}> {notes}</span>
    </>
  );
}

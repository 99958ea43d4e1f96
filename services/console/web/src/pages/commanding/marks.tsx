import { formatCount, shortName } from "../../core/format";
import { href, useLocation } from "../../core/location";
import { Badge, type Tone } from "../../ui/badge";
import type { Argument, Entry, Risk } from "./model";

const tones: Record<string, Tone> = {
  completed: "good", passed: "good", verified: "good", clear: "good",
  sending: "busy", sent: "busy", progress: "busy",
  unconfirmed: "caution", unapproved: "caution", expired: "caution", "not sent": "caution", refused: "caution", held: "caution",
  failed: "bad", timeout: "bad", unknown: "bad", unverified: "bad", "outcome unknown": "bad", inhibited: "bad",
};

/** An entry's state, a step's kind or a verifier's result. */
export function StateBadge({ state }: { state: string }) {
  const words = state.replaceAll("_", " ");
  return <Badge tone={tones[words] ?? "idle"}>{words}</Badge>;
}

export function RiskBadge({ of: { hazardous, significance = "normal" } }: { of: Risk }) {
  if (hazardous) return <Badge tone="bad">hazardous</Badge>;
  if (significance === "normal") return null;
  return <Badge tone={["critical", "forbidden"].includes(significance) ? "bad" : "caution"}>{significance}</Badge>;
}

/** A file keeps its whole destination. */
export function entryName(entry: Entry): string {
  return entry.transfer ? entry.name : shortName(entry.name);
}

export function argumentText(values: Argument[] = []): string {
  return values.map(({ name, value }) => `${name}=${/^[^\s"]+$/.test(value) ? value : JSON.stringify(value)}`).join(" ");
}

/** Selects an entry, and leaves the rest of the page as it is. */
export function EntryLink({ id, children }: { id: string; children: string }) {
  const { query } = useLocation();
  return <a href={href("commanding", { ...Object.fromEntries(query), id })}>{children}</a>;
}

export function Bytes({ hex }: { hex: string }) {
  return <code class="mono commanding-bytes">{hex.toUpperCase().replace(/..(?!$)/g, "$& ")}</code>;
}

export function Progress({ entry: { name, size = 0, progress = 0 } }: { entry: Entry }) {
  return (
    <span>
      <progress aria-label={`Progress of ${name}`} value={progress} max={size || 1} /> {formatCount(progress)} of {formatCount(size)} bytes
    </span>
  );
}

import type { ComponentChildren } from "preact";

export type Tone = "good" | "idle" | "busy" | "caution" | "bad";

/** A state, shown by a shape and a word as well as a colour. */
export function Badge({ tone, title, children }: { tone: Tone; title?: string; children: ComponentChildren }) {
  return (
    <span class={`badge ${tone}`} title={title}>
      {children}
    </span>
  );
}

/** XTCE's alarm levels, mildest first. */
export const levels = ["normal", "watch", "warning", "distress", "critical", "severe"] as const;

const levelTones: Record<string, Tone> = { normal: "good", watch: "busy", warning: "caution", distress: "caution", critical: "bad", severe: "bad" };

export function LevelBadge({ level }: { level: string }) {
  return <Badge tone={levelTones[level] ?? "idle"}>{level}</Badge>;
}

import "./indicator.css";
import { useEffect } from "preact/hooks";
import { route } from "../../core/api";
import { href } from "../../core/location";
import { useResource } from "../../core/resource";
import { useSession } from "../../core/session";
import { useStore } from "../../core/store";
import { Badge } from "../../ui/badge";
import { rank } from "./model";
import { chime, soundBlocked, soundOn, useAlarmSound } from "./sound";
import { alarmSummaries, type AlarmSummary } from "./summary";

const isUrgent = ({ level }: AlarmSummary) => rank(level) >= rank("critical");

/** The open alarms of the spacecraft in view, new ones elsewhere, and the switch for their sound. */
export function AlarmIndicator() {
  const { spacecraft } = useSession();
  const { data, error } = useResource<{ spacecraft: AlarmSummary[] }>(route(["alarms"]), { everyMs: 1500 });
  useEffect(() => alarmSummaries.set({ data, error }), [data, error]);
  const calling = (data?.spacecraft ?? []).filter(({ unacknowledged }) => unacknowledged > 0);
  const count = (summaries: AlarmSummary[]) => summaries.reduce((sum, { unacknowledged }) => sum + unacknowledged, 0);
  useAlarmSound(count(calling), calling.some(isUrgent));
  const own = data?.spacecraft.find(({ name }) => name === spacecraft);
  const others = calling.filter((summary) => summary !== own);
  return (
    <span class="alarms-indicator" role="group" aria-label="Alarm state">
      {spacecraft && (data ?? error) && (
        <a href={href("alarms")}>
          <OwnAlarms summary={own} problem={error?.message ?? own?.problem} />
        </a>
      )}
      {others.length > 0 && !error && (
        <a href={href("fleet")} title={`Unacknowledged on ${others.slice(0, 10).map(({ name }) => name).join(", ")}`}>
          <Badge tone={others.some(isUrgent) ? "bad" : "caution"}>{count(others)} elsewhere</Badge>
        </a>
      )}
      <SoundSwitch />
    </span>
  );
}

function OwnAlarms({ summary, problem }: { summary?: AlarmSummary; problem?: string }) {
  if (!summary || problem) return <Badge tone="caution" title={problem}>alarms unknown</Badge>;
  const { active, unacknowledged, shelved, level = "" } = summary;
  const title = `${active} out of limits, ${unacknowledged} unacknowledged, ${shelved} shelved`;
  if (active + unacknowledged === 0) return <Badge tone={shelved ? "idle" : "good"} title={title}>{shelved ? `${shelved} shelved` : "no alarms"}</Badge>;
  const text = [active > 0 && level, unacknowledged > 0 && `${unacknowledged} new`].filter(Boolean).join(" · ");
  return <Badge tone={isUrgent(summary) ? "bad" : "caution"} title={title}>{text}</Badge>;
}

function SoundSwitch() {
  const on = useStore(soundOn);
  const blocked = useStore(soundBlocked) && on;
  const toggle = () => {
    if (blocked) return chime(false); // this click is what the browser waited for
    soundOn.set(!on);
    if (!on) chime(false);
  };
  return (
    <button type="button" class="quiet" aria-label="Alarm sound" aria-pressed={on} title={blocked ? "The browser keeps this page silent until it is clicked" : `The alarm sound is ${on ? "on" : "off"}`} onClick={toggle}>
      <svg viewBox="0 0 16 16" aria-hidden="true">
        <path d="M2 6h2.5L8 3v10L4.5 10H2z" />
        <path d={on && !blocked ? "M10.5 6a3 3 0 0 1 0 4M12.5 4a6 6 0 0 1 0 8" : "M11 6l4 4M15 6l-4 4"} />
      </svg>
      {blocked && " click to hear"}
    </button>
  );
}

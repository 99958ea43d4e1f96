import type { Sample } from "../../core/live";
import { formatSpan, formatTime, parseTime } from "../../core/time";
import { Badge, LevelBadge } from "../../ui/badge";
import type { LiveRows, Row } from "./rows";

/** Where the database gives no rate, a value is not called stale, but it fades after this long. */
const oldMs = 60_000;

/** A value as its database would show it, or else with seven digits and never fewer than three decimals. */
function formatValue({ text, value }: Pick<Sample, "text" | "value">): string {
  if (text !== undefined) return text;
  if (typeof value !== "number" || Number.isInteger(value)) return String(value ?? "no value");
  const power = Math.floor(Math.log10(Math.abs(value)));
  const rounded = Number(value.toPrecision(Math.min(Math.max(7, power + 4), 17)));
  return power < -3 ? rounded.toExponential() : String(rounded);
}

interface CellsProps {
  row: Row;
  live: LiveRows;
  /** The server's time. A replay has none, since its values have no age. */
  now?: number;
}

/** A row's value, unit, raw value, age and state. */
export function ValueCells({ row, live, now }: CellsProps) {
  const sample = row.definition && live.samples.get(row.name);
  if (!sample) {
    return (
      <>
        <td class="number muted">—</td>
        <td class="muted">{row.definition?.unit}</td>
        <td colSpan={2} />
        <td>
          <Absence row={row} live={live} now={now} />
        </td>
      </>
    );
  }
  const age = now === undefined ? 0 : Math.max(now - parseTime(sample.received), 0);
  const stale = now !== undefined && sample.expires !== undefined && now > parseTime(sample.expires);
  const level = live.unchecked ? "" : (sample.alarm ?? "");
  const look = [sample.status && "invalid", stale && "stale", age > oldMs && "old", level].filter(Boolean).join(" ");
  return (
    <>
      <td class={`number mono telemetry-value ${look}`} title={String(sample.value ?? "")}>
        {row.definition?.type === "time" && typeof sample.value === "string" ? formatTime(sample.value) : formatValue(sample)}
      </td>
      <td class="muted" title={sample.unit ?? ""}>
        {sample.unit}
      </td>
      <td class="number mono muted" title={String(sample.raw)}>
        {formatValue({ value: sample.raw })}
      </td>
      <td class="number muted" title={`Packet time ${formatTime(sample.time, 3)} UTC`}>
        {stale && "stale, "}
        {now === undefined ? formatTime(sample.time) : formatSpan(age).replace(/(?<=[a-z]) .*/, "")}
      </td>
      <td title={[level, sample.status, stale && "stale"].filter(Boolean).join(", ")}>
        {level && (level !== "normal" || !(stale || sample.status)) && <LevelBadge level={level} />}
        {sample.status && <Badge tone="caution">{sample.status.replace(/[_-]/g, " ")}</Badge>}
        {stale && !sample.status && ["", "normal"].includes(level) && <Badge tone="idle">stale</Badge>}
        {!level && !stale && !sample.status && <Badge tone="idle">{now === undefined ? "replayed" : "unchecked"}</Badge>}
      </td>
    </>
  );
}

function Absence({ row, live, now }: CellsProps) {
  if (row.problem) {
    return (
      <Badge tone="caution" title={row.problem}>
        not found
      </Badge>
    );
  }
  // Without the limits service, earlier values cannot be looked up.
  return <Badge tone="idle">{row.definition && live.connected && !live.unchecked ? (now === undefined ? "not replayed" : "never received") : "waiting"}</Badge>;
}

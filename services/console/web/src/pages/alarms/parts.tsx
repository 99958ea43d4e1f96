import type { ComponentChildren } from "preact";
import { href } from "../../core/location";
import { useSession } from "../../core/session";
import { formatTime, parseTime, toISO } from "../../core/time";
import type { Act } from "./model";

const aroundMs = 5 * 60_000;

interface OperatorButtonProps {
  /** What it acts on, which completes its accessible name. */
  subject?: string;
  disabled?: boolean;
  onClick: () => void;
  children: string;
}

export function OperatorButton({ subject, disabled, onClick, children }: OperatorButtonProps) {
  const allowed = useSession().can("operator");
  return (
    <button type="button" aria-label={subject && `${children} ${subject}`} disabled={!allowed || disabled} title={allowed ? undefined : "This needs the operator role"} onClick={onClick}>
      {children}
    </button>
  );
}

/** Links to the plot around a sample, and to its packet. */
export function SampleLinks({ parameter, time, packet }: { parameter: string; time: string; packet: string }) {
  const at = parseTime(time);
  // Around a recent sample, the live plot says more than a window that ends in the future.
  const span = Math.abs(Date.now() - at) > aroundMs ? { from: toISO(at - aroundMs), to: toISO(at + aroundMs) } : {};
  return (
    <span class="alarms-controls">
      <a href={href("plots", { parameter, ...span })} aria-label={`Plot of ${parameter}`}>
        plot
      </a>
      {packet && (
        <a href={href("packets", { id: packet })} aria-label={`Packet of ${parameter}`}>
          packet
        </a>
      )}
    </span>
  );
}

/** Drops the noise in a float's last digits. Integers and text stay exact. */
export function tidy(value: string): string {
  return /^-?\d{1,11}\.\d{8,}$/.test(value) ? String(Number(Number(value).toPrecision(12))) : value;
}

export function Reading({ value, unit }: { value: string; unit?: string }) {
  return (
    <td class="number mono alarms-reading" title={value}>
      {tidy(value)} <span class="muted">{unit}</span>
    </td>
  );
}

export function Signature({ act }: { act: Act }) {
  return (
    <span title={`${formatTime(act.time)} UTC`}>
      {act.author}
      {act.reason && <span class="muted">: {act.reason}</span>}
    </span>
  );
}

export function Field({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    <label class="field">
      {label}
      {children}
    </label>
  );
}

export function DurationField() {
  return (
    <Field label="For how long, such as 90s, 30m or 8h">
      <input name="for" defaultValue="30m" required autocomplete="off" />
    </Field>
  );
}

/** The text of a form's field. */
export function textOf(fields: FormData, name: string): string {
  const value = fields.get(name);
  return typeof value === "string" ? value.trim() : "";
}

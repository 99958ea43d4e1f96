import { parseTime, toISO } from "../../core/time";

export function textOf(fields: FormData, name: string): string {
  const value = fields.get(name);
  return typeof value === "string" ? value : "";
}

/** The options that a command and a file transfer share. */
export function TimingFields() {
  return (
    <details>
      <summary class="muted">Time and channel</summary>
      <div class="commanding-timing">
        <label class="field">
          Not before (UTC)
          <input name="not_before" placeholder="YYYY-DDD hh:mm:ss" autocomplete="off" />
        </label>
        <label class="field">
          Expires in
          <input name="expires_in" placeholder="such as 30m" autocomplete="off" />
        </label>
        <label class="field">
          Virtual channel
          <input name="vc" type="number" min={0} max={63} placeholder="its own" />
        </label>
      </div>
    </details>
  );
}

export function readTiming(fields: FormData): object {
  const [start, expiry, vc] = ["not_before", "expires_in", "vc"].map((name) => textOf(fields, name).trim() || undefined);
  if (start && Number.isNaN(parseTime(start))) throw new Error(`Not before: "${start}" is not a UTC time such as 2030-001 12:00:00.`);
  return { not_before: start && toISO(parseTime(start)), expires_in: expiry, vc: vc && Number(vc) };
}

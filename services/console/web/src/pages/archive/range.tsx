import { useState } from "preact/hooks";
import { setQuery, useLocation } from "../../core/location";
import { formatTime, parseTime, toISO, useNow } from "../../core/time";
import { Tabs } from "../../ui/panel";
import type { Range, Span } from "./types";

const minuteMs = 60_000;
const presets: Record<string, number> = { "10 min": 10 * minuteMs, "1 h": 60 * minuteMs, "24 h": 1440 * minuteMs, "7 d": 7 * 1440 * minuteMs };
const defaultPreset = "10 min";

export function toSpan({ from, to }: Range): Span {
  return { from: toISO(from), to: toISO(to) };
}

export function describeRange({ from, to }: Range): string {
  return `${formatTime(from)} to ${formatTime(to)} UTC`;
}

export function showRange(range: Range): void {
  setQuery({ ...toSpan(range), last: undefined }, true);
}

/** The range that the address names. One that ends now moves on in steps, since each step is a query. */
export function useRange(): { range: Range; preset: string } {
  const { query } = useLocation();
  const preset = query.get("last") ?? defaultPreset;
  const length = presets[preset] ?? 10 * minuteMs;
  const now = useNow(length / 60);
  const [from, to] = [parseTime(query.get("from") ?? ""), parseTime(query.get("to") ?? "")];
  return from < to ? { range: { from, to }, preset: "" } : { range: { from: now - length, to: now }, preset };
}

export function RangePicker({ range, preset }: { range: Range; preset: string }) {
  const [typed, setTyped] = useState<Span>();
  const shown = typed ?? { from: formatTime(range.from), to: formatTime(range.to) };
  const chosen = { from: parseTime(shown.from), to: parseTime(shown.to) };
  const valid = chosen.from < chosen.to;
  const submit = (event: Event) => {
    event.preventDefault();
    setTyped(undefined);
    showRange(chosen);
  };
  const choose = (last: string) => {
    setTyped(undefined);
    setQuery({ last, from: undefined, to: undefined }, true);
  };
  return (
    <form class="row" onSubmit={submit}>
      <Tabs label="The last" choices={Object.keys(presets)} chosen={preset} onChoose={choose} />
      {(["from", "to"] as const).map((end) => (
        <label key={end} class="muted">
          {end}{" "}
          <input
            class="mono archive-time"
            value={shown[end]}
            aria-invalid={!valid}
            onInput={(event) => setTyped({ ...shown, [end]: event.currentTarget.value })}
          />
        </label>
      ))}
      <button disabled={!valid}>Show</button>
    </form>
  );
}

import { setQuery, useLocation } from "../../core/location";
import { formatTime, parseTime, toISO } from "../../core/time";

const maxAPID = 2047;

/** Reads a field, or has the browser say what is wrong with it. An empty one gives undefined. */
function read<T>(form: HTMLFormElement, name: string, hint: string, parse: (text: string) => T | undefined): T | undefined {
  const input = form.elements.namedItem(name) as HTMLInputElement;
  const text = input.value.trim();
  const value = text ? parse(text) : undefined;
  input.setCustomValidity(text && value === undefined ? hint : "");
  return value;
}

function parseAPIDs(text: string): number[] | undefined {
  const words = text.split(/[\s,;]+/).filter(Boolean);
  return words.every((word) => /^(\d+|0x[\da-f]+)$/i.test(word) && Number(word) <= maxAPID) ? words.map(Number) : undefined;
}

function parseInstant(text: string): string | undefined {
  const ms = parseTime(text);
  return Number.isNaN(ms) ? undefined : toISO(ms);
}

function showInstant(time: string | null): string {
  return formatTime(time ?? undefined, 3).replace(/\.000$/, "");
}

type Submit = SubmitEvent & { currentTarget: HTMLFormElement };

function apply(event: Submit): void {
  event.preventDefault();
  const form = event.currentTarget;
  const timeHint = "Write a UTC time, as 2026-355 08:15:00 or 2026-12-21 08:15.";
  const changes = {
    apid: read(form, "apid", `List APIDs from 0 to ${maxAPID}, as 100, 0x65.`, parseAPIDs),
    from: read(form, "from", timeHint, parseInstant),
    to: read(form, "to", timeHint, parseInstant),
  };
  if (form.reportValidity()) setQuery({ ...changes, cursor: undefined }, true);
}

function find(event: Submit): void {
  event.preventDefault();
  const id = read(event.currentTarget, "packet", "An id is like 00000000c0ffee00-0-42.", (text) => /^[\da-f]{16}-\d+-\d+$/.exec(text.toLowerCase())?.[0]);
  if (event.currentTarget.reportValidity() && id) setQuery({ id, received: undefined }, true);
}

export function Filters() {
  const { query } = useLocation();
  const [apids, from, to] = [query.getAll("apid").join(", "), showInstant(query.get("from")), showInstant(query.get("to"))];
  return (
    <div class="packets-filters">
      <form key={[apids, from, to].join()} noValidate onSubmit={apply}>
        <input name="from" aria-label="Received from" placeholder="From (UTC)" defaultValue={from} autocomplete="off" />
        <input name="to" aria-label="Received until" placeholder="Until (UTC)" defaultValue={to} autocomplete="off" />
        <input name="apid" aria-label="APIDs" placeholder="APIDs" defaultValue={apids} autocomplete="off" size={6} />
        <button>List</button>
      </form>
      <form noValidate onSubmit={find}>
        <input name="packet" aria-label="Packet id" placeholder="Packet id" autocomplete="off" spellcheck={false} />
        <button>Find</button>
      </form>
    </div>
  );
}

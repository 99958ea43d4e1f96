import type { ComponentChildren } from "preact";
import { formatCount } from "../../core/format";
import { formatSpan, formatTime, parseTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { Empty } from "../../ui/notice";
import { showRange } from "./range";
import type { Contact, Coverage, Range, Span } from "./types";

const ticks = [0, 0.25, 0.5, 0.75, 1];
/** More marks than this would lie on top of each other. */
const marksPerLane = 400;

interface Mark extends Range {
  kind: "data" | "sequence" | "time" | "pass";
  text: string;
}

function mark(span: Span, kind: Mark["kind"], text: string): Mark {
  return { from: parseTime(span.from), to: parseTime(span.to), kind, text };
}

/** Joins the marks of a kind that are too near to tell apart. */
function thin(marks: Mark[], range: Range): Mark[] {
  const near = (range.to - range.from) / marksPerLane;
  const kept: Mark[] = [];
  const last = new Map<string, Mark>();
  for (const next of marks) {
    const before = last.get(next.kind);
    if (before && next.to - before.from < near) {
      Object.assign(before, { to: next.to, text: next.kind === "data" ? "Data" : "Several" });
    } else {
      kept.push(next);
      last.set(next.kind, next);
    }
  }
  return kept;
}

function Lane({ name, marks, range, children }: { name: string; marks: Mark[]; range: Range; children?: ComponentChildren }) {
  const place = (time: number) => (100 * (Math.min(Math.max(time, range.from), range.to) - range.from)) / (range.to - range.from);
  return (
    <>
      <span>{name}</span>
      <div class="archive-lane">
        {thin(marks, range).map((m) => {
          const label = `${m.text}, ${formatTime(m.from)} to ${formatTime(m.to)} (${formatSpan(m.to - m.from)})`;
          const margin = Math.max((m.to - m.from) / 4, 5000);
          return (
            <button
              key={`${m.kind}${m.from}`}
              type="button"
              class={`archive-mark ${m.kind}`}
              style={{ left: `${place(m.from)}%`, width: `${place(m.to) - place(m.from)}%` }}
              title={label}
              aria-label={label}
              onClick={() => showRange({ from: m.from - margin, to: m.to + margin })}
            />
          );
        })}
      </div>
      <span>{children}</span>
    </>
  );
}

function APIDLane({ coverage, range }: { coverage: Coverage; range: Range }) {
  const { apid, key, packet_times, spans, gaps } = coverage;
  const missing = gaps.reduce((sum, gap) => sum + (gap.missing ?? 0), 0);
  const marks = [
    ...spans.map((span) => mark(span, "data", "Data")),
    ...gaps.map((gap) => mark(gap, gap.kind, gap.kind === "time" ? "Nothing came" : `${formatCount(gap.missing ?? 0)} packets missing`)),
  ];
  return (
    <Lane name={`APID ${apid}${key === undefined ? "" : ` key ${key}`}${packet_times ? "" : " (by receipt)"}`} marks={marks} range={range}>
      {missing > 0 ? <Badge tone="bad">{formatCount(missing)} missing</Badge> : <Badge tone="good">no count missing</Badge>}
    </Lane>
  );
}

export function Timeline({ coverages, contacts, range }: { coverages: Coverage[]; contacts: Contact[]; range: Range }) {
  const links = [...new Set(contacts.map((contact) => contact.link))];
  if (coverages.length + links.length === 0) return <Empty title="The archive has nothing in this range">Choose a longer one, or type its times.</Empty>;
  const passes = (link: string) =>
    contacts
      .filter((contact) => contact.link === link)
      .map(({ start, end }): Mark => ({ from: parseTime(start), to: end ? parseTime(end) : Date.now(), kind: "pass", text: "Pass" }));
  return (
    <div class="archive-timeline">
      <span />
      <div class="archive-axis mono muted">
        {ticks.map((part) => (
          <span key={part}>{formatTime(range.from + part * (range.to - range.from))}</span>
        ))}
      </div>
      <span />
      {links.map((link) => (
        <Lane key={link} name={`Passes on ${link}`} marks={passes(link)} range={range} />
      ))}
      {coverages.map((coverage) => (
        <APIDLane key={`${coverage.apid}/${coverage.key ?? ""}`} coverage={coverage} range={range} />
      ))}
      <span />
      <div class="archive-legend muted">
        <i class="archive-mark data" /> data <i class="archive-mark sequence" /> packets missing <i class="archive-mark time" /> nothing came
        <i class="archive-mark pass" /> pass
      </div>
    </div>
  );
}

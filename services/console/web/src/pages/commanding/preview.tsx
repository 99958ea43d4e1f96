import { formatCount } from "../../core/format";
import { Badge } from "../../ui/badge";
import { EntryFacts } from "./facts";
import type { Entry, Submitted } from "./model";

const shownProblems = 200;

/** What a dry run found. */
export function Preview({ spacecraft, answer }: { spacecraft: string; answer: Submitted }) {
  const entries = answer.commands ?? [];
  const caution = entries[0]?.message;
  return (
    <>
      {answer.report === undefined ? entries.map((entry, i) => <EntryPreview key={i} spacecraft={spacecraft} entry={entry} />) : <Report answer={answer} />}
      {caution && <p class="commanding-note">As things stand: {caution}</p>}
    </>
  );
}

function EntryPreview({ spacecraft, entry }: { spacecraft: string; entry: Entry }) {
  // What the database fixes is in the bytes, and would bury what the user chose.
  const values = entry.values?.filter(({ origin }) => !["assigned", "fixed", "restriction"].includes(origin)) ?? [];
  return (
    <>
      <EntryFacts spacecraft={spacecraft} entry={entry} />
      {values.length > 0 && (
        <table aria-label="Values sent">
          <thead>
            <tr>
              <th>Argument</th>
              <th>Value sent</th>
              <th>Raw</th>
              <th>Origin</th>
            </tr>
          </thead>
          <tbody>
            {values.map(({ name, value, raw, origin }) => (
              <tr key={name}>
                <td class="mono">{name}</td>
                <td class="mono wrap">{value}</td>
                <td class="mono wrap">{raw}</td>
                <td class="muted">{origin}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {entry.notes?.map((note) => (
        <p key={note} class="commanding-note">
          {note}
        </p>
      ))}
      {entry.packet && <p class="muted">The sequence count and checksums are set again when it goes.</p>}
    </>
  );
}

function Report({ answer: { commands, errors = 0, problems = [], report } }: { answer: Submitted }) {
  const entries = commands ?? [];
  const ordered = problems.toSorted((a, b) => Number(a.warning) - Number(b.warning));
  return (
    <>
      <p class="row">
        {errors > 0 ? <Badge tone="bad">Errors: {formatCount(errors)}. It cannot be sent</Badge> : <Badge tone="good">Entries: {formatCount(entries.length)}</Badge>}
        {entries.some((entry) => entry.single_step) && <Badge tone="busy">single-step: each waits for Step</Badge>}
        {entries.some((entry) => entry.hazardous) && <Badge tone="bad">hazardous</Badge>}
      </p>
      {problems.length > 0 && (
        <ul class="commanding-list" aria-label="Problems">
          {ordered.slice(0, shownProblems).map(({ line, warning, message }, i) => (
            <li key={i}>
              <Badge tone={warning ? "caution" : "bad"}>{warning ? "warning" : "error"}</Badge> {line > 0 && `Line ${line}: `}
              {message}
            </li>
          ))}
          {problems.length > shownProblems && <li class="muted">The report has {formatCount(problems.length - shownProblems)} more.</li>}
        </ul>
      )}
      <textarea class="mono commanding-report" aria-label="Report" readOnly rows={9} value={report} />
    </>
  );
}

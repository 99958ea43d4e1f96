import { useState } from "preact/hooks";
import { craftRoute, type Query, readLines, send } from "../../core/api";
import { formatCount } from "../../core/format";
import { useResource } from "../../core/resource";
import { formatTime, parseTime, toISO } from "../../core/time";
import { Empty, Failure, Loaded } from "../../ui/notice";
import type { HistoryStep } from "./model";
import { StepTable } from "./steps";
import { textOf } from "./timing";

const shownSteps = 500;
const dayMs = 86_400_000;

/** Keeps the newest steps, however many the span has. */
async function readNewest(url: string, signal: AbortSignal) {
  let steps: HistoryStep[] = [];
  let total = 0;
  for await (const batch of readLines<HistoryStep>(await send("GET", url, undefined, signal))) {
    total += batch.length;
    steps = steps.concat(batch).slice(-shownSteps);
  }
  return { steps: steps.reverse(), total };
}

export function ArchivedSteps({ spacecraft, query }: { spacecraft: string; query: Query }) {
  const history = useResource(craftRoute(spacecraft, ["command-history"], query), { read: readNewest });
  return (
    <Loaded resource={history}>
      {({ steps, total }) =>
        total === 0 ? (
          <Empty title="The archive has no such steps" />
        ) : (
          <>
            <StepTable label="Archived steps" steps={steps} names />
            {total > steps.length && <Empty title={`These are the newest of ${formatCount(total)} steps`}>Narrow the search, or download the CSV.</Empty>}
          </>
        )
      }
    </Loaded>
  );
}

function readQuery(fields: FormData): Query {
  const [from, to] = ["from", "to"].map((name) => {
    const text = textOf(fields, name).trim();
    if (text && Number.isNaN(parseTime(text))) throw new Error(`"${text}" is not a UTC time such as 2030-001 12:00:00.`);
    return text && toISO(parseTime(text));
  });
  const name = textOf(fields, "name").trim();
  return { from, to, name: name && !/[*?/]/.test(name) ? `*${name}*` : name };
}

export function History({ spacecraft }: { spacecraft: string }) {
  const [start] = useState(() => Date.now() - dayMs);
  const [search, setSearch] = useState<{ query: Query; round: number; error?: Error }>({ query: { from: toISO(start) }, round: 0 });
  const submit = (event: SubmitEvent & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    try {
      setSearch({ query: readQuery(new FormData(event.currentTarget)), round: search.round + 1 });
    } catch (thrown) {
      setSearch({ ...search, error: thrown as Error });
    }
  };
  return (
    <>
      <form class="row commanding-filter" onSubmit={submit}>
        <input name="name" class="grow" aria-label="Name or pattern" placeholder="Name or pattern" />
        <input name="from" class="mono" aria-label="From (UTC)" placeholder="from" defaultValue={formatTime(start)} />
        <input name="to" class="mono" aria-label="To (UTC)" placeholder="to now" />
        <button>Search</button>
        <a href={craftRoute(spacecraft, ["command-history"], { ...search.query, format: "csv" })} download="command-history.csv">
          CSV
        </a>
      </form>
      {search.error ? <Failure error={search.error} /> : <ArchivedSteps key={search.round} spacecraft={spacecraft} query={search.query} />}
    </>
  );
}

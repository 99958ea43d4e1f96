import { useEffect, useState } from "preact/hooks";
import { ApiError, craftRoute } from "../../core/api";
import { setQuery } from "../../core/location";
import { useResource } from "../../core/resource";
import { Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { EntryFacts } from "./facts";
import { ArchivedSteps } from "./history";
import { StateBadge } from "./marks";
import type { Entry } from "./model";
import { StepTable } from "./steps";

/** Follows one entry until it ends. One that the service has forgotten comes from the archive. */
export function EntryPanel({ spacecraft, id }: { spacecraft: string; id: string }) {
  const [settled, setSettled] = useState(false);
  const entry = useResource<Entry>(craftRoute(spacecraft, ["commands", id]), { everyMs: settled ? undefined : 500 });
  const forgotten = entry.error instanceof ApiError && entry.error.status === 404;
  useEffect(() => setSettled(forgotten || entry.data?.done === true), [forgotten, entry.data?.done]);
  const tools = (
    <>
      <span class="row grow">
        <span class="mono muted">{id}</span>
        <span data-testid="entry-state" role="status">
          {entry.data && <StateBadge state={entry.data.state} />}
        </span>
      </span>
      <button type="button" class="quiet" aria-label="Close the entry" onClick={() => setQuery({ id: undefined })}>
        ✕
      </button>
    </>
  );
  return (
    <Panel title="Entry" class="commanding-entry" tools={tools}>
      {forgotten ? (
        <ArchivedSteps spacecraft={spacecraft} query={{ id }} />
      ) : (
        <Loaded resource={entry}>
          {(data) => (
            <>
              {!data.done && data.message && <p class="commanding-note">It waits: {data.message}</p>}
              <div class="padded">
                <EntryFacts spacecraft={spacecraft} entry={data} />
              </div>
              {data.state === "sent" && !data.transfer && <p class="padded muted">Waiting for its verifiers…</p>}
              <StepTable label="Steps" steps={data.steps?.toReversed() ?? []} />
            </>
          )}
        </Loaded>
      )}
    </Panel>
  );
}

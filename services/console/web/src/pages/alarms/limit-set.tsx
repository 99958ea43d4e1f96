import { useEffect, useState } from "preact/hooks";
import { ApiError, craftRoute, get, post } from "../../core/api";
import { useResource } from "../../core/resource";
import { useSession } from "../../core/session";
import { Badge } from "../../ui/badge";
import { type Authorship, ChangeDialog } from "../../ui/dialog";
import { toast } from "../../ui/toast";
import { Field, OperatorButton, textOf } from "./parts";

const parameter = "LIMIT_SET";

/** The label in use, or null if the database has no limit sets. */
async function readSet(spacecraft: string, url: string, signal: AbortSignal): Promise<string | null> {
  // A search comes first, since the browser logs a refused request as an error.
  const { total } = await get<{ total: number }>(craftRoute(spacecraft, ["parameters"], { search: parameter, limit: 1 }), signal);
  if (total === 0) return null;
  try {
    const { values, initial = {} } = await get<{ values: { value: string }[]; initial?: Record<string, string> }>(url, signal);
    return values[0]?.value ?? Object.values(initial)[0] ?? "none chosen";
  } catch (thrown) {
    if (thrown instanceof ApiError && thrown.status === 400) return null;
    throw thrown;
  }
}

export function LimitSet({ spacecraft }: { spacecraft: string }) {
  const [absentFrom, setAbsentFrom] = useState<string>();
  const { database } = useSession();
  // A database that has no sets is asked only once.
  const absent = absentFrom !== undefined && absentFrom === database;
  const set = useResource(absent ? undefined : craftRoute(spacecraft, ["values"], { parameter }), { everyMs: 2000, read: (url, signal) => readSet(spacecraft, url, signal) });
  useEffect(() => {
    if (set.data === null) setAbsentFrom(database);
  }, [set.data]);
  const [asking, setAsking] = useState(false);
  const submit = async (by: Authorship, fields: FormData) => {
    const value = textOf(fields, "set");
    await post(craftRoute(spacecraft, ["settings"]), { ...by, parameter, value });
    toast(`Asked for the limit set ${value}.`);
    set.reload();
  };
  return (
    <div class="row padded alarms-set">
      <span class="muted">Limit set</span>
      <span class="grow">{absent ? "This database has only one." : set.error ? <Badge tone="caution" title={set.error.message}>unknown</Badge> : <strong>{set.data}</strong>}</span>
      {!absent && (
        <OperatorButton subject="the limit set" onClick={() => setAsking(true)}>
          Change
        </OperatorButton>
      )}
      {asking && (
        <ChangeDialog title="Change the limit set" action="Change" onSubmit={submit} onClose={() => setAsking(false)}>
          <Field label="Limit set: a label of LIMIT_SET, such as FLIGHT, INIT or TEST">
            <input name="set" required autocomplete="off" />
          </Field>
        </ChangeDialog>
      )}
    </div>
  );
}

import { useState } from "preact/hooks";
import { craftRoute, post } from "../../core/api";
import { shortName } from "../../core/format";
import type { Parameter } from "../../core/live";
import { useResource } from "../../core/resource";
import { Badge } from "../../ui/badge";
import { type Authorship, ChangeDialog } from "../../ui/dialog";
import { toast } from "../../ui/toast";
import { Field, OperatorButton, textOf } from "./parts";

const parameter = "LIMIT_SET";

interface Values {
  values: { value: string }[];
  initial?: Record<string, string>;
}

function labelOf({ values, initial = {} }: Values): string {
  return values[0]?.value ?? Object.values(initial)[0] ?? "none chosen";
}

export function LimitSet({ spacecraft }: { spacecraft: string }) {
  const found = useResource<{ parameters: Parameter[] }>(craftRoute(spacecraft, ["parameters"], { search: parameter }), { everyMs: 5000 });
  const present = found.data?.parameters.some(({ name }) => shortName(name) === parameter);
  const set = useResource<Values>(present ? craftRoute(spacecraft, ["values"], { parameter }) : undefined, { everyMs: 2000 });
  const error = found.error ?? set.error;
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
      <span class="grow">
        {error ? <Badge tone="caution" title={error.message}>unknown</Badge> : present === false ? "This database has only one." : set.data && <strong>{labelOf(set.data)}</strong>}
      </span>
      {present && (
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

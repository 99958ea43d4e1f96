import { useState } from "preact/hooks";
import { craftRoute, post } from "../../core/api";
import { shortName } from "../../core/format";
import type { Parameter, Sample } from "../../core/live";
import { href } from "../../core/location";
import { useResource } from "../../core/resource";
import { useSession } from "../../core/session";
import { formatTime } from "../../core/time";
import { type Authorship, ChangeDialog } from "../../ui/dialog";
import { Failure } from "../../ui/notice";
import { toast } from "../../ui/toast";

interface ParameterDetails extends Parameter {
  settable: boolean;
  initial?: string;
  labels?: string[];
}

interface DetailsProps {
  spacecraft: string;
  name: string;
  sample?: Sample;
  replay: boolean;
  onClose: () => void;
}

/** All about one row, and the ways on from it. */
export function Details({ spacecraft, name, sample, replay, onClose }: DetailsProps) {
  const { database, can } = useSession();
  const { data, error } = useResource<ParameterDetails>(craftRoute(spacecraft, ["parameters", name]));
  const [setting, setSetting] = useState(false);
  const facts = {
    Description: data?.description,
    Type: data?.type,
    "Initial value": data?.initial,
    Value: sample && `${String(sample.value ?? "none")} ${sample.unit ?? ""}`,
    Raw: sample && String(sample.raw),
    "Packet time": sample && formatTime(sample.time, 3),
    Received: !replay && sample && formatTime(sample.received, 3),
  };
  return (
    <section class="telemetry-details stack" aria-label={`Details of ${shortName(name)}`}>
      <div class="row">
        <h3 class="grow mono wrap">{name}</h3>
        <a href={href("plots", { parameter: name })}>History</a>
        {sample && !replay && !data?.settable && <a href={href("packets", { id: sample.packet_id })}>Packet</a>}
        <a href={href("databases", { version: database, name: name.replace(/[.[][^/]*$/, "") })}>Definition</a>
        {data?.settable && !replay && !name.includes("[]") && (
          <button type="button" disabled={!can("operator")} title={can("operator") ? undefined : "This needs the role operator"} onClick={() => setSetting(true)}>
            Set value
          </button>
        )}
        <button type="button" class="quiet" aria-label="Close the details" onClick={onClose}>
          ×
        </button>
      </div>
      {error && <Failure error={error} />}
      <dl class="facts">{Object.entries(facts).map(([term, text]) => text && [<dt key={term}>{term}</dt>, <dd key={`${term}:`}>{text}</dd>])}</dl>
      {setting && data && <SetDialog spacecraft={spacecraft} parameter={data} onClose={() => setSetting(false)} />}
    </section>
  );
}

function SetDialog({ spacecraft, parameter, onClose }: { spacecraft: string; parameter: ParameterDetails; onClose: () => void }) {
  const labels = parameter.labels ?? (parameter.type === "boolean" ? ["true", "false"] : undefined);
  const set = async (by: Authorship, fields: FormData) => {
    const logged = await post<{ value: string }>(craftRoute(spacecraft, ["settings"]), { ...by, parameter: parameter.name, value: fields.get("value") });
    toast(`${shortName(parameter.name)} is set to ${logged.value}.`);
  };
  return (
    <ChangeDialog title={`Set ${parameter.name}`} action="Set" onSubmit={set} onClose={onClose}>
      <p class="muted">The value is kept on the ground. Nothing is sent to the spacecraft.</p>
      <label class="field">
        New value{parameter.unit && `, in ${parameter.unit}`}
        {labels ? (
          <select name="value" required>
            <option value="" />
            {labels.map((label) => (
              <option key={label}>{label}</option>
            ))}
          </select>
        ) : (
          <input name="value" required={parameter.type !== "string"} autocomplete="off" />
        )}
      </label>
    </ChangeDialog>
  );
}

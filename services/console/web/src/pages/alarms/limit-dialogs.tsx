import { useState } from "preact/hooks";
import { levels } from "../../ui/badge";
import { type Authorship, ChangeDialog } from "../../ui/dialog";
import { ParameterSearch } from "../../ui/search";
import { change } from "./model";
import { DurationField, Field, textOf } from "./parts";

/** What an override changes. A band's ends are text, so that 64-bit integers stay exact. */
export interface Limits {
  off?: boolean;
  ranges?: Record<string, { min?: string; max?: string }>;
  states?: Record<string, string>;
  min_violations?: number;
  min_conformance?: number;
}

interface DialogProps {
  spacecraft: string;
  onClose: () => void;
}

const badLevels = levels.slice(1);

export function describeLimits({ off, ranges = {}, states = {}, min_violations, min_conformance }: Limits): string {
  const bands = badLevels.map((level) => {
    const band = ranges[level];
    if (!band) return "";
    if (band.min && band.max) return `${level} outside ${band.min} to ${band.max}`;
    return band.min ? `${level} below ${band.min}` : band.max ? `${level} above ${band.max}` : `no ${level}`;
  });
  const labels = Object.entries(states).map(([label, level]) => `${label} is ${level}`);
  const counts = [min_violations && `${min_violations} samples to raise`, min_conformance && `${min_conformance} samples to end`];
  return [off && "alarms off", ...bands, ...labels, ...counts].filter(Boolean).join("; ");
}

function readLimits(fields: FormData): Limits {
  if (fields.has("off")) return { off: true };
  const ranges: Limits["ranges"] = {};
  for (const level of badLevels) {
    const band = { min: textOf(fields, `${level} min`), max: textOf(fields, `${level} max`) };
    if (fields.has(`${level} off`)) ranges[level] = {};
    else if (band.min || band.max) ranges[level] = band;
  }
  const label = textOf(fields, "label");
  const states = label ? { [label]: textOf(fields, "level") } : {};
  return { ranges, states, min_violations: Number(textOf(fields, "violations")), min_conformance: Number(textOf(fields, "conformance")) };
}

/** A name can be found or typed, since an array's element is in no list. */
function ParameterField({ spacecraft }: { spacecraft: string }) {
  const [name, setName] = useState("");
  return (
    <div class="alarms-parameter">
      <ParameterSearch spacecraft={spacecraft} onChoose={(parameter) => setName(parameter.name)} />
      <Field label="Parameter">
        <input name="parameter" class="mono" required autocomplete="off" value={name} onInput={(event) => setName(event.currentTarget.value)} />
      </Field>
    </div>
  );
}

export function OverrideDialog({ spacecraft, onClose }: DialogProps) {
  const [off, setOff] = useState(false);
  const submit = (by: Authorship, fields: FormData) => change(spacecraft, ["limits", "set"], { ...by, parameter: textOf(fields, "parameter"), ...readLimits(fields) }, "Overrode the limits of");
  return (
    <ChangeDialog title="Override limits" action="Override" onSubmit={submit} onClose={onClose}>
      <ParameterField spacecraft={spacecraft} />
      <p class="muted">A band replaces both ends of its level, in every context and limit set: an empty end is open. A level that is left empty stays as it is.</p>
      <fieldset class="alarms-bands" disabled={off}>
        <span />
        <span class="muted">Lowest good value</span>
        <span class="muted">Highest good value</span>
        <span />
        {badLevels.map((level) => (
          <BandFields key={level} level={level} />
        ))}
        <span>state</span>
        <input name="label" aria-label="An enumeration's label" placeholder="an enumeration's label" autocomplete="off" />
        <select name="level" aria-label="The label's level">
          {levels.map((level) => (
            <option key={level}>{level}</option>
          ))}
        </select>
        <span />
        <span>samples</span>
        <input name="violations" type="number" min={1} aria-label="Samples in a row to raise" placeholder="in a row to raise" />
        <input name="conformance" type="number" min={1} aria-label="Samples in a row to end" placeholder="in a row to end" />
      </fieldset>
      <label>
        <input type="checkbox" name="off" checked={off} onChange={(event) => setOff(event.currentTarget.checked)} />
        Turn all of its alarms off
      </label>
    </ChangeDialog>
  );
}

function BandFields({ level }: { level: string }) {
  const [off, setOff] = useState(false);
  return (
    <>
      <span>{level}</span>
      <input name={`${level} min`} aria-label={`Lowest good value for ${level}`} disabled={off} autocomplete="off" />
      <input name={`${level} max`} aria-label={`Highest good value for ${level}`} disabled={off} autocomplete="off" />
      <label>
        <input type="checkbox" name={`${level} off`} aria-label={`Turn ${level} off`} checked={off} onChange={(event) => setOff(event.currentTarget.checked)} />
        off
      </label>
    </>
  );
}

export function SuspendDialog({ spacecraft, onClose }: DialogProps) {
  const submit = (by: Authorship, fields: FormData) => change(spacecraft, ["limits", "suspend"], { ...by, parameter: textOf(fields, "parameter"), for: textOf(fields, "for") }, "Suspended the alarms of");
  return (
    <ChangeDialog title="Suspend alarms" action="Suspend" onSubmit={submit} onClose={onClose}>
      <ParameterField spacecraft={spacecraft} />
      <p class="muted">No alarm of it is raised or gets worse in this time. One that is open can end.</p>
      <DurationField />
    </ChangeDialog>
  );
}

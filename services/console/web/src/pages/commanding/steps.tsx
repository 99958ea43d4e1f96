import { shortName } from "../../core/format";
import { formatTime } from "../../core/time";
import { argumentText, Bytes, EntryLink, StateBadge } from "./marks";
import type { HistoryStep } from "./model";

// The other steps carry the name of whoever asked for the entry.
const unattended = ["sending", "part", "sent", "verifier", "completed", "failed", "not_sent", "unknown", "expired"];

/** Steps in the order given. With names, it says whose each is. */
export function StepTable({ label, steps, names }: { label: string; steps: HistoryStep[]; names?: boolean }) {
  return (
    <table aria-label={label} class="commanding-steps">
      <thead>
        <tr>
          <th>Time (UTC)</th>
          {names && <th>Entry</th>}
          <th>Step</th>
          <th class="commanding-wide">Detail</th>
        </tr>
      </thead>
      <tbody>
        {steps.map((step, i) => (
          <tr key={i}>
            <td class="mono">{formatTime(step.time, names ? 0 : 3)}</td>
            {names && <td class="mono" title={step.name}>{step.id && <EntryLink id={step.id}>{shortName(step.name ?? step.id)}</EntryLink>}</td>}
            <td>{step.kind === "verifier" ? <span class="commanding-stage">{step.stage}</span> : <StateBadge state={step.kind} />}</td>
            <td class="wrap">
              {step.void && <strong>Void: its writer had lost the uplink. </strong>}
              {step.result && <StateBadge state={step.result} />}{" "}
              {[!unattended.includes(step.kind) && `by ${step.author}`, argumentText(step.arguments), step.message, step.reason].filter(Boolean).join(" · ")}
              {step.kind === "sending" && step.packet && <Bytes hex={step.packet} />}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

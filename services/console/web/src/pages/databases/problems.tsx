import { Badge } from "../../ui/badge";
import { SomeRows } from "../../ui/rows";
import { type Disabled, formatPlace, type Problem } from "./types";

const severities = ["error", "warning", "note"];
const tones = { error: "bad", warning: "caution", note: "idle" } as const;

export function ProblemTable({ problems }: { problems: Problem[] }) {
  const sorted = [...problems].sort((a, b) => severities.indexOf(a.severity) - severities.indexOf(b.severity) || a.file.localeCompare(b.file) || a.line - b.line);
  return (
    <table class="databases-table">
      <thead>
        <tr>
          <th>Severity</th>
          <th>File and line</th>
          <th class="databases-rest">Problem</th>
        </tr>
      </thead>
      <SomeRows items={sorted} columns={3}>
        {(problem, i) => (
          <tr key={i}>
            <td>
              <Badge tone={tones[problem.severity]}>{problem.severity}</Badge>
            </td>
            <td class="mono">{formatPlace(problem)}</td>
            <td class="wrap">
              {problem.message}
              {problem.kind === "options" && <div class="muted">The spacecraft's decoding settings, from the mission file, apply to every upload.</div>}
            </td>
          </tr>
        )}
      </SomeRows>
    </table>
  );
}

export function DisabledTable({ disabled }: { disabled: Disabled[] }) {
  return (
    <table class="databases-table">
      <thead>
        <tr>
          <th>File and line</th>
          <th class="databases-rest">What will not work</th>
        </tr>
      </thead>
      <SomeRows items={disabled} columns={2}>
        {(item, i) => (
          <tr key={i}>
            <td class="mono">{formatPlace(item)}</td>
            <td class="wrap">{item.what}</td>
          </tr>
        )}
      </SomeRows>
    </table>
  );
}

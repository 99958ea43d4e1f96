import { formatCount } from "../../core/format";
import type { Resource } from "../../core/resource";
import { Badge } from "../../ui/badge";
import { Empty, Failure } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { Unknown } from "./states";
import { sum } from "./traffic";

export interface Status {
  services: { name: string; ready: boolean; problem?: string }[];
  lag: { group: string; topic: string; records: number }[];
}

/** The consumer groups that do not have their service's name. */
const groupOwners: Record<string, string> = { files: "archive", products: "archive" };

function lagOf(service: string, { lag }: Status): Status["lag"] {
  return lag.filter(({ group }) => (groupOwners[group] ?? group) === service);
}

export function Services({ status: { data, error } }: { status: Resource<Status> }) {
  return (
    <Panel title="Services" grow>
      {error ? <Failure title="Their health is not known" error={error} /> : data ? <ServiceTable status={data} /> : <Empty title="Loading…" />}
    </Panel>
  );
}

function ServiceTable({ status }: { status: Status }) {
  const kafka = status.services.find(({ name, ready }) => name === "kafka" && !ready);
  return (
    <table>
      <thead>
        <tr>
          <th>Service</th>
          <th class="fleet-wide">Health</th>
          <th class="number" title="Records that it has still to commit">Lag</th>
        </tr>
      </thead>
      <tbody>
        {[...status.services].sort((a, b) => Number(a.ready) - Number(b.ready)).map(({ name, ready, problem }) => {
          const lag = lagOf(name, status);
          return (
            <tr key={name}>
              <td>{name}</td>
              <td class="wrap">{ready ? <Badge tone="good">ready</Badge> : <Badge tone="bad">not ready</Badge>} {problem}</td>
              <td class="number" title={lag.map(({ group, topic, records }) => `${group}, ${topic}: ${records}`).join("\n")}>
                {kafka ? <Unknown why={kafka.problem} /> : lag.length > 0 ? formatCount(sum(lag, ({ records }) => records)) : <span class="muted">–</span>}
              </td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

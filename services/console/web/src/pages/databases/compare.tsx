import { route } from "../../core/api";
import { formatCount } from "../../core/format";
import { setQuery, useLocation } from "../../core/location";
import { useResource } from "../../core/resource";
import { formatTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { Empty, Loaded } from "../../ui/notice";
import { SomeRows } from "../../ui/rows";
import { useFiltered } from "./filter";
import type { VersionList } from "./types";

const tones = { changed: "busy", added: "good", removed: "caution" } as const;

interface Change {
  kind: string;
  name: string;
  change: keyof typeof tones;
  differences?: { key: string; old: string; new: string }[];
}

export interface Report {
  changes: Change[] | null;
  reworded: number;
}

export function summarize({ changes, reworded }: Report): string {
  const counts = Object.keys(tones).map((how) => `${formatCount((changes ?? []).filter(({ change }) => change === how).length)} ${how}`);
  return [...counts, ...(reworded > 0 ? [`${formatCount(reworded)} only reworded`] : [])].join(", ");
}

/** What changes in going from another version to this one. */
export function Compare({ version, list, filter }: { version: string; list: VersionList; filter: string }) {
  const { query } = useLocation();
  const others = (list.versions ?? []).filter((other) => other.version !== version).reverse();
  const against = query.get("against") ?? (version === list.active ? (list.rollback ?? others[0]?.version) : list.active);
  const descriptions = query.has("descriptions");
  const report = useResource<Report>(against && route(["databases", against, "diff", version], { descriptions }));
  if (!against) return <Empty title="There is no other version to compare with" />;
  return (
    <>
      <div class="row padded">
        <label class="row">
          Changes since
          <select value={against} onChange={(event) => setQuery({ against: event.currentTarget.value })}>
            {others.map((other) => (
              <option key={other.version} value={other.version}>
                {other.version} · {other.version === list.active ? "active" : formatTime(other.pushed)}
              </option>
            ))}
          </select>
        </label>
        <label>
          <input type="checkbox" checked={descriptions} onChange={() => setQuery({ descriptions: descriptions ? undefined : true })} />
          Descriptions too
        </label>
        <span class="muted">{report.data && summarize(report.data)}</span>
      </div>
      <Loaded resource={report}>{({ changes }) => (changes?.length ? <Changes changes={changes} filter={filter} /> : <Empty title="The two mean the same" />)}</Loaded>
    </>
  );
}

function Changes({ changes, filter }: { changes: Change[]; filter: string }) {
  const found = useFiltered(changes, filter, ({ change, kind, name }) => [change, kind, name]);
  if (found.length === 0) return <Empty title="No changes match" />;
  return (
    <table class="databases-table">
      <thead>
        <tr>
          <th>Change</th>
          <th>Kind</th>
          <th>Name</th>
          <th class="databases-rest">Differences</th>
        </tr>
      </thead>
      <SomeRows key={filter} items={found} columns={4}>
        {({ change, kind, name, differences }) => (
          <tr key={`${kind} ${name}`}>
            <td>
              <Badge tone={tones[change]}>{change}</Badge>
            </td>
            <td>{kind}</td>
            <td class="mono">{name}</td>
            <td class="databases-text">
              {differences?.map((difference) => (
                <div key={difference.key} class="databases-difference">
                  <span class="muted">{difference.key}</span>
                  {difference.old && <del class="mono">{difference.old}</del>}
                  {difference.new && <ins class="mono">{difference.new}</ins>}
                </div>
              ))}
            </td>
          </tr>
        )}
      </SomeRows>
    </table>
  );
}

import { useState } from "preact/hooks";
import { route } from "../../core/api";
import { formatCount, formatSI } from "../../core/format";
import { setQuery, useLocation } from "../../core/location";
import { useResource } from "../../core/resource";
import { Badge } from "../../ui/badge";
import { Empty, Loaded } from "../../ui/notice";
import { Panel, Tabs } from "../../ui/panel";
import { Commands, Containers, Parameters } from "./browse";
import { ActivateDialog, AdminButton } from "./changes";
import { Compare } from "./compare";
import { DefinitionPanel } from "./definition";
import { DisabledTable, ProblemTable } from "./problems";
import type { Database, Problem, VersionList } from "./types";

const tabs = ["Parameters", "Containers", "Commands", "Problems", "Compare", "Files"] as const;

interface VersionProps {
  spacecraft: string;
  version: string;
  list: VersionList;
  /** The dependencies that the spacecraft's lanes cut, which only an upload reports. */
  conflicts: Problem[];
  onChange: () => void;
}

export function VersionView({ spacecraft, version, list, conflicts, onChange }: VersionProps) {
  const { query } = useLocation();
  const database = useResource<Database>(route(["databases", version]));
  const [activating, setActivating] = useState(false);
  const [filter, setFilter] = useState("");
  const tab = tabs.find((name) => name === query.get("tab")) ?? "Parameters";
  const name = query.get("name") ?? undefined;
  const active = version === list.active;
  const browsing = { version, filter, chosen: name };

  const tools = (
    <>
      {database.data && <Summary database={database.data} />}
      <Badge tone={active ? "good" : "idle"}>{active ? "active" : "not active"}</Badge>
      <AdminButton primary obstacle={active ? "It is active already" : database.data ? undefined : "It has not loaded"} onClick={() => setActivating(true)}>
        Activate
      </AdminButton>
    </>
  );
  return (
    <div class="stack grow">
      <Panel title={`Version ${version}`} tools={tools} class="databases-version" grow>
        <div class="row databases-bar">
          <Tabs label="Parts of the version" choices={tabs} chosen={tab} onChoose={(choice) => setQuery({ tab: choice, name: undefined })} />
          {tab !== "Problems" && tab !== "Files" && (
            <input type="search" aria-label="Filter" placeholder="Filter" spellcheck={false} value={filter} onInput={(event) => setFilter(event.currentTarget.value)} />
          )}
        </div>
        <div class="databases-scroll" key={tab}>
          {tab === "Parameters" && <Parameters {...browsing} active={active} />}
          {tab === "Containers" && <Containers {...browsing} />}
          {tab === "Commands" && <Commands {...browsing} />}
          {tab === "Problems" && <Loaded resource={database}>{(data) => <Problems database={data} conflicts={conflicts} />}</Loaded>}
          {tab === "Compare" && <Compare version={version} list={list} filter={filter} />}
          {tab === "Files" && <Loaded resource={database}>{(data) => <Files database={data} />}</Loaded>}
        </div>
      </Panel>
      {name && <DefinitionPanel key={name} version={version} name={name} />}
      {activating && database.data && <ActivateDialog spacecraft={spacecraft} list={list} database={database.data} onChange={onChange} onClose={() => setActivating(false)} />}
    </div>
  );
}

function counted(n: number, noun: string): string {
  return `${formatCount(n)} ${noun}${n === 1 ? "" : "s"}`;
}

function Summary({ database: { counts, problems, disabled } }: { database: Database }) {
  const warnings = problems.filter((problem) => problem.severity !== "note").length;
  return (
    <>
      <span class="muted">{[counted(counts.parameters, "parameter"), counted(counts.containers, "container"), counted(counts.commands, "command")].join(" · ")}</span>
      {warnings > 0 && <Badge tone="caution">{counted(warnings, "warning")}</Badge>}
      {!!disabled?.length && <Badge tone="caution">{formatCount(disabled.length)} disabled</Badge>}
    </>
  );
}

function Problems({ database, conflicts }: { database: Database; conflicts: Problem[] }) {
  const problems = [...conflicts, ...database.problems];
  const disabled = database.disabled ?? [];
  return (
    <>
      {problems.length + disabled.length === 0 && <Empty title="No problems">Nothing is irregular or disabled.</Empty>}
      {problems.length > 0 && <ProblemTable problems={problems} />}
      {disabled.length > 0 && <DisabledTable disabled={disabled} />}
    </>
  );
}

function Files({ database: { version, files, settings } }: { database: Database }) {
  return (
    <>
      <table>
        <thead>
          <tr>
            <th>File, as it was uploaded</th>
            <th class="number">Size</th>
          </tr>
        </thead>
        <tbody>
          {files.map(({ name, size }, i) => (
            <tr key={i}>
              <td>
                <a href={route(["databases", version, "files", String(i)])} download={name}>
                  {name}
                </a>
              </td>
              <td class="number">{formatSI(size, "B")}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <details class="padded">
        <summary>Decoding settings</summary>
        <pre class="mono">{JSON.stringify(settings, null, 2)}</pre>
      </details>
    </>
  );
}

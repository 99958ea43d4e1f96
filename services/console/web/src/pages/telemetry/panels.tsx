import type { ComponentChildren } from "preact";
import { craftRoute, get, toError } from "../../core/api";
import type { Parameter } from "../../core/live";
import { href } from "../../core/location";
import { formatSpan } from "../../core/time";
import { Empty } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { ParameterSearch } from "../../ui/search";
import { toast } from "../../ui/toast";
import { Plot } from "../plots/plot";
import { LiveTable } from "./table";
import { type DisplayPanel, maxPanels, maxPlotted, showPanels, withoutParameter, withParameters } from "./view";

const spans = [60, 300, 900, 3600, 21_600, 86_400];
const usualSpan = 300;
const maxAddedAtOnce = 1000;

interface PanelsProps {
  spacecraft: string;
  panels: DisplayPanel[];
  replay?: string;
}

/** A display: its tables on the left, and its plots on the right. */
export function Panels({ spacecraft, panels, replay }: PanelsProps) {
  const plot = (name: string) => {
    const last = panels.filter(({ kind }) => kind === "plot").at(-1);
    if (last && last.parameters.length < maxPlotted) showPanels(panels.map((panel) => (panel === last ? withParameters(last, [name]) : panel)));
    else if (panels.length < maxPanels) showPanels([...panels, { kind: "plot", parameters: [name] }]);
  };
  const column = (kind: DisplayPanel["kind"]) => {
    const Kind = kind === "table" ? TablePanel : PlotPanel;
    const own = panels.filter((panel) => panel.kind === kind);
    const replace = (old: DisplayPanel, changed?: DisplayPanel) => showPanels(panels.flatMap((panel) => (panel === old ? (changed ?? []) : panel)));
    return (
      own.length > 0 && (
        <div class={`stack telemetry-${kind}s`}>
          {own.map((panel, i) => (
            <Kind key={i} number={i + 1} {...{ spacecraft, panel, replay }} onPlot={plot} onChange={(changed) => replace(panel, changed)} />
          ))}
        </div>
      )
    );
  };
  return (
    <div class="columns grow">
      {column("table")}
      {column("plot")}
    </div>
  );
}

interface PanelProps {
  spacecraft: string;
  panel: DisplayPanel;
  /** Its place among those of its kind, from 1. */
  number: number;
  replay?: string;
  onPlot: (name: string) => void;
  /** Without a panel, it is removed. */
  onChange: (panel?: DisplayPanel) => void;
}

/** A search that gives one name, or all that match. */
export function AddingSearch({ spacecraft, label, onAdd }: { spacecraft: string; label?: string; onAdd: (names: string[]) => void }) {
  const addAll = (search: string) =>
    get<{ parameters: Parameter[]; total: number }>(craftRoute(spacecraft, ["parameters"], { search, limit: maxAddedAtOnce })).then(
      ({ parameters, total }) => {
        if (total > parameters.length) toast(`Only the first ${parameters.length} of ${total} were added.`);
        if (total > 0) onAdd(parameters.map(({ name }) => name));
      },
      (thrown) => toast(`Nothing was added. ${toError(thrown).message}`),
    );
  return <ParameterSearch spacecraft={spacecraft} label={label} onChoose={({ name }) => onAdd([name])} onChooseAll={(search) => void addAll(search)} />;
}

function TablePanel(props: PanelProps) {
  const { spacecraft, panel, number, replay, onPlot, onChange } = props;
  const search = <AddingSearch spacecraft={spacecraft} label={number > 1 ? `Add to table ${number}` : undefined} onAdd={(names) => onChange(withParameters(panel, names))} />;
  return (
    <Frame {...props} tools={search}>
      <LiveTable spacecraft={spacecraft} parameters={panel.parameters} replay={replay} onPlot={replay ? undefined : onPlot} onChange={(parameters) => onChange({ ...panel, parameters })} />
    </Frame>
  );
}

function PlotPanel(props: PanelProps) {
  const { spacecraft, panel, number, replay, onChange } = props;
  const seconds = panel.seconds ?? usualSpan;
  const add = (name: string) => (panel.parameters.length < maxPlotted ? onChange(withParameters(panel, [name])) : toast(`A plot holds ${maxPlotted} parameters.`));
  const tools = (
    <>
      <ParameterSearch spacecraft={spacecraft} label={`Add to plot ${number}`} onChoose={({ name }) => add(name)} />
      <select aria-label={`Span of plot ${number}`} value={seconds} onChange={(event) => onChange({ ...panel, seconds: Number(event.currentTarget.value) })}>
        {[...new Set([...spans, seconds])].map((span) => (
          <option key={span} value={span}>
            {formatSpan(span * 1000)}
          </option>
        ))}
      </select>
      <a href={href("plots", { parameter: panel.parameters })}>Open</a>
    </>
  );
  return (
    <Frame {...props} tools={tools}>
      {replay ? (
        <Empty title="Hidden during a replay">A plot shows live values.</Empty>
      ) : panel.parameters.length === 0 ? (
        <Empty title="This plot is empty">Search above, or press Plot in a table's row.</Empty>
      ) : (
        <Plot key={seconds} spacecraft={spacecraft} parameters={panel.parameters} range={{ last: seconds * 1000 }} group="display" onRemove={(name) => onChange(withoutParameter(panel, name))} />
      )}
    </Frame>
  );
}

function Frame({ panel, number, replay, tools, onChange, children }: PanelProps & { tools: ComponentChildren; children: ComponentChildren }) {
  const title = panel.title ?? `${panel.kind === "table" ? "Table" : "Plot"} ${number}`;
  const controls = (
    <>
      {tools}
      <button type="button" class="quiet" aria-label={`Remove ${title}`} title="Remove" onClick={() => onChange()}>
        ×
      </button>
    </>
  );
  return (
    <Panel title={replay ? `REPLAY · ${title}` : title} tools={controls} class={`telemetry-panel telemetry-${panel.kind}`} grow>
      {children}
    </Panel>
  );
}

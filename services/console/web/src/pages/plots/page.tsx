import { useEffect, useState } from "preact/hooks";
import type { Parameter } from "../../core/live";
import { setQuery, useLocation } from "../../core/location";
import { Empty, Failure } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { ParameterSearch } from "../../ui/search";
import { keyHelp } from "./controller";
import { mostSeries, Plot } from "./plot";
import { defaultRange, type Range, rangeQuery, readRange } from "./range";
import { Toolbar } from "./toolbar";

/** The names in the address of each plot's parameters, from the top. */
const keys = ["parameter", "plot2", "plot3", "plot4", "plot5", "plot6"];
const group = "plots";
/** A drag or a turn of the wheel makes one entry in the browser's history. */
const settleMs = 300;

export function PlotsPage({ spacecraft }: { spacecraft: string }) {
  const { query } = useLocation();
  const plots = keys.map((key) => [...new Set(query.getAll(key))].filter(Boolean)).filter((names) => names.length > 0);
  const written = readRange(query);
  const [moving, setMoving] = useState<Range>();
  const range = moving ?? (written instanceof Error ? defaultRange : written);
  useEffect(() => {
    if (!moving) return;
    const timer = setTimeout(() => {
      setQuery(rangeQuery(moving), true);
      setMoving((newest) => (newest === moving ? undefined : newest));
    }, settleMs);
    return () => clearTimeout(timer);
  }, [moving]);

  const change = (index: number, names: string[]) => {
    const changed = [...plots.slice(0, index), names, ...plots.slice(index + 1)].filter((list) => list.length > 0);
    setQuery(Object.fromEntries(keys.map((key, i) => [key, changed[i]])), true);
  };
  // An array stands for its first element, which the address can change.
  const adder = (index: number) => (parameter: Parameter) => change(index, [...(plots[index] ?? []), parameter.name.replaceAll("[]", "[0]")]);

  return (
    <>
      <Toolbar spacecraft={spacecraft} parameters={[...new Set(plots.flat())]} group={group} range={range} onRange={setMoving} />
      {written instanceof Error && <Failure title="The range in the address is not used" error={written} />}
      {plots.map((names, index) => (
        <Panel
          key={index}
          title={`Plot ${index + 1}`}
          class="plots-panel"
          tools={names.length < mostSeries && <ParameterSearch spacecraft={spacecraft} label={`Add to plot ${index + 1}`} onChoose={adder(index)} />}
        >
          <Plot spacecraft={spacecraft} parameters={names} range={range} onRange={setMoving} group={group} onRemove={(name) => change(index, names.filter((other) => other !== name))} />
        </Panel>
      ))}
      <div class="plots-foot row">
        {plots.length < keys.length && <ParameterSearch spacecraft={spacecraft} label="Add a plot" onChoose={adder(plots.length)} />}
        {plots.length > 0 && <p class="muted grow">{keyHelp}</p>}
      </div>
      {plots.length === 0 && <Empty title="Nothing is plotted">Search for a number, an enumeration or a boolean to see its history run into live data.</Empty>}
    </>
  );
}

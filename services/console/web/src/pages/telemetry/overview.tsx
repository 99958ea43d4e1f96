import { useEffect, useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import type { Sample } from "../../core/live";
import { href } from "../../core/location";
import { useResource } from "../../core/resource";
import { Empty, Failure } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { AddingSearch } from "./panels";
import { LiveTable } from "./table";
import { showPanels } from "./view";

const maxShown = 500;
/** Listing the values of a larger database is too much work to repeat. */
const smallDatabase = 5000;

interface ValueList {
  values: Pick<Sample, "parameter" | "unit">[];
  missing?: string[];
  next?: string;
}

/** Measurements come before headers and counters, and the elements of arrays, which would crowd out the rest, last. */
function rank({ parameter, unit }: ValueList["values"][number]): number {
  return parameter.includes("[") ? 2 : unit ? 0 : 1;
}

/** The first view: the parameters that have a value. A search or a plot starts a display of one's own. */
export function Overview({ spacecraft, replay }: { spacecraft: string; replay?: string }) {
  const [settled, setSettled] = useState(false);
  const { data, error } = useResource<ValueList>(replay ? undefined : craftRoute(spacecraft, ["values"], { limit: smallDatabase }), { everyMs: settled ? undefined : 3000 });
  // A replay may hold what has no live value.
  const defined = useResource<{ parameters: { name: string }[] }>(replay ? craftRoute(spacecraft, ["parameters"], { limit: maxShown }) : undefined);
  useEffect(() => {
    if (data?.values.length && (data.next || (data.missing?.length ?? 0) > smallDatabase)) setSettled(true);
  }, [data]);
  const all = data?.values.slice().sort((a, b) => rank(a) - rank(b)).map(({ parameter }) => parameter) ?? defined.data?.parameters.map(({ name }) => name);
  const names = all?.slice(0, maxShown);
  const failure = error ?? defined.error;

  const plot = (name: string) =>
    showPanels([
      { kind: "table", parameters: [name] },
      { kind: "plot", parameters: [name] },
    ]);
  const title = replay ? "REPLAY · Parameters" : all && all.length > maxShown ? `The first ${maxShown} parameters that have a value` : "Parameters that have a value";
  const search = <AddingSearch spacecraft={spacecraft} onAdd={(parameters) => showPanels([{ kind: "table", parameters }])} />;
  return (
    <Panel title={title} tools={search} class="telemetry-panel" grow>
      {names?.length ? (
        <LiveTable spacecraft={spacecraft} parameters={names} replay={replay} onPlot={replay ? undefined : plot} />
      ) : failure ? (
        <Failure title="The values cannot be listed" error={failure} />
      ) : names ? (
        <Empty title="No telemetry has come yet">
          Values appear here as they arrive. <a href={href("fleet")}>Fleet</a> shows the links; from a file, use <code>perigee ingest --live FILE</code>.
        </Empty>
      ) : (
        <Empty title="Loading…" />
      )}
    </Panel>
  );
}

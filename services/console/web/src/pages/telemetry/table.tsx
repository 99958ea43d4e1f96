import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { shortName } from "../../core/format";
import { liveNow } from "../../core/live";
import { Empty, Failure } from "../../ui/notice";
import { ValueCells } from "./cells";
import { Details } from "./details";
import { type Row, useLiveRows } from "./rows";

/** As in telemetry.css. */
const rowHeight = 24;
/** Rows beyond the view, into which Tab can move. */
const spareRows = 6;

interface LiveTableProps {
  spacecraft: string;
  parameters: readonly string[];
  replay?: string;
  onPlot?: (parameter: string) => void;
  /** Gets the list without the row. */
  onChange?: (parameters: string[]) => void;
}

/** Live values, of which only the rows in view are drawn. */
export function LiveTable({ spacecraft, parameters, replay, onPlot, onChange }: LiveTableProps) {
  const [live, rows] = useLiveRows(spacecraft, parameters, replay);
  const [chosenName, choose] = useState<string>();
  const [view, setView] = useState({ top: 0, height: 600 });
  const scroller = useRef<HTMLDivElement>(null);
  const measure = () => setView({ top: scroller.current?.scrollTop ?? 0, height: scroller.current?.clientHeight ?? 0 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    if (scroller.current) observer.observe(scroller.current);
    return () => observer.disconnect();
  }, []);

  const first = Math.max(Math.min(Math.floor(view.top / rowHeight), rows.length) - spareRows, 0);
  const shown = rows.slice(first, first + Math.ceil(view.height / rowHeight) + 2 * spareRows);
  const chosen = rows.find(({ name }) => name === chosenName);
  const now = replay ? undefined : liveNow();
  // Taking a row out of a pattern or an array leaves its other rows, by name.
  const remove = (row: Row) => {
    const others = rows.filter(({ asked, name }) => asked === row.asked && name !== row.name).map(({ name }) => name);
    onChange?.(parameters.flatMap((name) => (name === row.asked ? others : [name])));
  };
  return (
    <>
      {live.refusal && <Failure title="These values are not live" error={live.refusal} />}
      {live.unchecked && <Failure title="Alarm states are not known" error={new Error(live.unchecked)} />}
      <div class={`telemetry-rows ${live.refusal ? "outdated" : ""}`} ref={scroller} onScroll={measure}>
        <table aria-rowcount={rows.length + 1}>
          <Head replay={replay !== undefined} />
          <tbody>
            <tr aria-hidden="true" class="telemetry-spacer" style={{ height: `${first * rowHeight}px` }} />
            {shown.map((row, i) => (
              <tr key={row.name} aria-rowindex={first + i + 2} class={row === chosen ? "chosen" : ""}>
                <td title={[row.name, row.problem ?? row.definition?.description].filter(Boolean).join("\n")}>
                  <button type="button" class="link mono" aria-expanded={row === chosen} onClick={() => choose(row === chosen ? undefined : row.name)}>
                    {shortName(row.name)}
                  </button>
                  <span class="muted telemetry-system">{row.name.slice(0, -shortName(row.name).length - 1)}</span>
                </td>
                <ValueCells row={row} live={live} now={now} />
                <td class="muted telemetry-about">{row.problem ?? row.definition?.description}</td>
                <td class="telemetry-actions">
                  {onPlot && isPlottable(row) && (
                    <button type="button" class="quiet" aria-label={`Plot ${shortName(row.name)}`} onClick={() => onPlot(row.name)}>
                      Plot
                    </button>
                  )}
                  {onChange && (
                    <button type="button" class="quiet" aria-label={`Remove ${shortName(row.name)}`} onClick={() => remove(row)}>
                      ×
                    </button>
                  )}
                </td>
              </tr>
            ))}
            <tr aria-hidden="true" class="telemetry-spacer" style={{ height: `${(rows.length - first - shown.length) * rowHeight}px` }} />
          </tbody>
        </table>
        {rows.length === 0 && <Empty title="This table is empty">Search above to add parameters.</Empty>}
      </div>
      {chosen?.definition && (
        <Details key={chosen.name} spacecraft={spacecraft} name={chosen.name} sample={live.samples.get(chosen.name)} replay={replay !== undefined} onClose={() => choose(undefined)} />
      )}
    </>
  );
}

function isPlottable({ name, definition }: Row): boolean {
  return definition !== undefined && !["string", "binary", "time"].includes(definition.type) && !name.includes("[]");
}

function Head({ replay }: { replay: boolean }) {
  return (
    <thead>
      <tr>
        <th class="telemetry-name">Parameter</th>
        <th class="number telemetry-wide">Value</th>
        <th class="telemetry-narrow">Unit</th>
        <th class="number telemetry-medium">Raw</th>
        <th class={`number ${replay ? "telemetry-time" : "telemetry-age"}`}>{replay ? "Packet time" : "Age"}</th>
        <th class="telemetry-state">State</th>
        <th class="telemetry-about">Description</th>
        <th class={replay ? "telemetry-slim" : "telemetry-narrow"} aria-label="Actions" />
      </tr>
    </thead>
  );
}

import { shortName } from "../../core/format";
import { href } from "../../core/location";
import { Badge } from "../../ui/badge";
import { Empty } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import type { Explained, Value } from "./types";
import { useRevealed, useRowWindow } from "./window";

const rowHeight = 24; // as in packets.css

interface ValuesProps {
  packet: Explained;
  /** The indexes of the values in question. */
  found: number[];
  /** Whether to scroll to them. */
  reveal: boolean;
  onPoint: (index: number) => void;
}

/** Down and Up move between the values. */
function onKeyDown(event: KeyboardEvent): void {
  const row = (event.target as Element).closest("tr");
  const link = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling }[event.key]?.querySelector("a");
  if (!link) return;
  event.preventDefault();
  link.focus();
}

export function Values({ packet: { values, decoded_with }, found, reveal, onPoint }: ValuesProps) {
  const { rows, scroller, padding } = useRowWindow(values.length, rowHeight);
  useRevealed(scroller.ref, reveal ? found[0] : undefined, rowHeight, rowHeight);
  const anyArchived = values.some((value) => value.archived);
  const source = anyArchived ? (
    <span class="muted">as archived</span>
  ) : (
    <Badge tone="caution" title="The archive has no values of this packet. Any that depend on earlier packets may be wrong here.">
      decoded alone, without earlier packets
    </Badge>
  );
  return (
    <Panel title="Values" tools={values.length > 0 && source} class="packets-values" grow>
      <div class="packets-scroll" {...scroller}>
        {values.length === 0 ? (
          <Empty title="This packet gave no values" />
        ) : (
          <div style={padding}>
            <table onKeyDown={onKeyDown}>
              <thead>
                <tr>
                  <th class="number packets-narrow">Bit</th>
                  <th class="number packets-narrow">Size</th>
                  <th class="packets-name">Parameter</th>
                  <th>Value</th>
                  <th class="packets-raw">Raw</th>
                </tr>
              </thead>
              <tbody class="mono">
                {rows.map((i) => {
                  const value = values[i] as Value;
                  const point = () => (reveal || found[0] !== i) && onPoint(i);
                  return (
                    <tr key={i} class={found.includes(i) ? "chosen" : ""} onPointerMove={point} onFocusIn={point}>
                      <Cells value={value} version={decoded_with} suspect={anyArchived && !value.archived} />
                    </tr>
                  );
                })}
              </tbody>
            </table>
          </div>
        )}
      </div>
    </Panel>
  );
}

/** Rounds a long fraction, since cutting it off would hide its exponent and unit. */
function brief(text: string): string {
  return text.length > 12 && /^-?\d+\.\d+(e[-+]?\d+)?$/.test(text) ? `≈${Number(Number(text).toPrecision(7))}` : text;
}

function Cells({ value, version, suspect }: { value: Value; version: string; suspect: boolean }) {
  const text = `${value.value} ${value.unit ?? ""}`;
  return (
    <>
      <td class="number muted" title={value.joined ? `Bit ${value.bit} of what was joined from segments` : undefined}>
        {value.joined ? "seg." : value.container ? value.bit : "–"}
      </td>
      <td class="number muted">{value.container && value.size}</td>
      <td title={value.parameter}>
        <a href={href("databases", { version, name: value.parameter })}>{shortName(value.parameter)}</a>
      </td>
      <td title={text}>
        {value.status && <Badge tone="caution">{value.status}</Badge>}
        {suspect && (
          <Badge tone="caution" title="Only decoding this packet without the earlier ones gives it">
            not archived
          </Badge>
        )}
        {value.alone !== undefined && (
          <Badge tone="busy" title={`It depends on earlier packets. Alone, this one gives ${value.alone}`}>
            context
          </Badge>
        )}
        {brief(value.value)} {value.unit}
      </td>
      <td class="muted" title={value.raw}>
        {value.raw !== value.value && value.raw}
      </td>
    </>
  );
}

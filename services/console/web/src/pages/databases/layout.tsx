import { shortName } from "../../core/format";
import { SomeRows } from "../../ui/rows";
import { DefinitionLink } from "./link";
import { formatBits, type LayoutField } from "./types";

const rowBits = 32;
const maxRows = 64;

/** Pictures the fields that have a fixed place, 32 bits to a row. Rows in which no field starts or stops short are left out. */
export function BitDrawing({ fields }: { fields: LayoutField[] }) {
  const fixed = fields.filter((field) => !field.from && field.bits > 0);
  const edges = fixed.flatMap(({ bit, bits }) => ((bit + bits) % rowBits === 0 ? [bit] : [bit, bit + bits]));
  const rows = [...new Set(edges.map((bit) => bit - (bit % rowBits)))].sort((a, b) => a - b);
  if (rows.length === 0) return null;
  const drawn = rows.slice(0, maxRows);
  const boxes = drawn.flatMap((rowStart, row) =>
    fixed.flatMap(({ name, bit, bits }, i) => {
      const [from, to] = [Math.max(bit, rowStart), Math.min(bit + bits, rowStart + rowBits)];
      if (from >= to) return [];
      const style = { gridRow: `${row + 2}`, gridColumn: `${from - rowStart + 2} / span ${to - from}` };
      return (
        <div key={`${row}/${i}`} class="databases-box" style={style} title={`${name}: bits ${bit} to ${bit + bits - 1}`}>
          {from > bit ? `…${shortName(name)}` : shortName(name) + (to - from < bits ? ` (${bits} bits)…` : "")}
        </div>
      );
    }),
  );
  return (
    <div class="padded">
      <div class="databases-drawing" role="img" aria-label="The bits, as in the table that follows">
        {Array.from({ length: rowBits }, (_, bit) => (
          <span key={`bit ${bit}`} style={{ gridRow: "1", gridColumn: `${bit + 2}` }}>
            {bit}
          </span>
        ))}
        {drawn.map((rowStart, row) => (
          <span key={`row ${row}`} style={{ gridRow: `${row + 2}`, gridColumn: "1" }}>
            {rowStart}
          </span>
        ))}
        {boxes}
      </div>
      {rows.length > maxRows && <p class="muted">The table has the rest.</p>}
    </div>
  );
}

/** The fields of a container or a command, or the places of a parameter. */
export function LayoutTable({ fields, kind }: { fields: LayoutField[]; kind: string }) {
  return (
    <table class="databases-table">
      <thead>
        <tr>
          <th class="number">Bit</th>
          <th class="number">Size</th>
          <th>Field</th>
          <th>Container</th>
          <th class="databases-rest">Encoding</th>
        </tr>
      </thead>
      <SomeRows items={fields} columns={5}>
        {({ name, from, bit, bits, container, encoding, note }, i) => (
          <tr key={i}>
            <td class="number mono">{from ? `${from} ${bit < 0 ? "" : "+"}${bit}` : bit}</td>
            <td class="number mono">{formatBits(bits)}</td>
            <td class="mono">{kind === "container" && name.startsWith("/") ? <DefinitionLink name={name} /> : name}</td>
            <td class="mono">{kind === "parameter" ? <DefinitionLink name={container} /> : shortName(container)}</td>
            <td class="wrap">{[encoding, note].filter(Boolean).join("; ")}</td>
          </tr>
        )}
      </SomeRows>
    </table>
  );
}

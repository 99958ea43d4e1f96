import { shortName } from "../../core/format";
import { SomeRows } from "../../ui/rows";
import { DefinitionLink } from "./link";
import { formatBits, type LayoutField } from "./types";

const rowBits = 32;
const maxRows = 64;

/** Pictures the fields that have a fixed place, 32 bits to a row. */
export function BitDrawing({ fields }: { fields: LayoutField[] }) {
  const fixed = fields.filter((field) => !field.from && field.bits > 0);
  const rows = Math.ceil(fixed.reduce((end, field) => Math.max(end, field.bit + field.bits), 0) / rowBits);
  if (rows === 0) return null;
  const drawn = Math.min(rows, maxRows);
  const boxes = fixed.flatMap(({ name, bit, bits }, i) => {
    const pieces = [];
    for (let at = bit; at < Math.min(bit + bits, drawn * rowBits); ) {
      const size = Math.min(rowBits - (at % rowBits), bit + bits - at);
      const style = { gridRow: `${Math.floor(at / rowBits) + 2}`, gridColumn: `${(at % rowBits) + 2} / span ${size}` };
      pieces.push(
        <div key={`${i}/${at}`} class="databases-box" style={style} title={`${name}: bits ${bit} to ${bit + bits - 1}`}>
          {(at > bit ? "…" : "") + shortName(name)}
        </div>,
      );
      at += size;
    }
    return pieces;
  });
  return (
    <div class="padded">
      <div class="databases-drawing" role="img" aria-label="The bits, as in the table that follows">
        {Array.from({ length: rowBits }, (_, bit) => (
          <span key={`bit ${bit}`} style={{ gridRow: "1", gridColumn: `${bit + 2}` }}>
            {bit}
          </span>
        ))}
        {Array.from({ length: drawn }, (_, row) => (
          <span key={`row ${row}`} style={{ gridRow: `${row + 2}`, gridColumn: "1" }}>
            {row * rowBits}
          </span>
        ))}
        {boxes}
      </div>
      {rows > drawn && <p class="muted">The first {(drawn * rowBits) / 8} bytes are drawn. The table has the rest.</p>}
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

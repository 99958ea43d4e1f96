import { shortName } from "../../core/format";
import { Panel } from "../../ui/panel";
import { maskOf, overlaps, type Span } from "./bits";
import { useRevealed, useRowWindow } from "./window";

const perRow = 8;
const rowHeight = 34; // as in packets.css
const keySteps: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -perRow, ArrowDown: perRow, PageUp: -8 * perRow, PageDown: 8 * perRow, Home: -Infinity, End: Infinity };

interface HexProps {
  hex: string;
  /** The bits of the values in question, and their names. */
  lit: Span[];
  names: string[];
  /** The byte or the bit that the user points at, unless it is a value. */
  pointed?: Span;
  onPoint: (bits: Span) => void;
}

/** A packet's bytes, each with its bits below it. */
export function HexView({ hex, lit, names, pointed, onPoint }: HexProps) {
  const size = hex.length / 2;
  const { rows, scroller, padding } = useRowWindow(Math.ceil(size / perRow), rowHeight);
  const at = (pointed ?? lit[0])?.start;
  useRevealed(scroller.ref, at === undefined ? undefined : Math.floor(at / 8 / perRow), rowHeight);

  const onKeyDown = (event: KeyboardEvent) => {
    const step = keySteps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const byte = Math.min(Math.max(at === undefined && step !== Infinity ? 0 : Math.floor((at ?? 0) / 8) + step, 0), size - 1);
    onPoint({ start: byte * 8, end: byte * 8 + 8 });
  };
  // A move, and not an entry, so that rows which scroll under a resting pointer choose nothing.
  const onPointerMove = (event: PointerEvent) => {
    const { bit, bits } = (event.target as HTMLElement).dataset;
    const span = { start: Number(bit), end: Number(bit) + Number(bits) };
    if (bit !== undefined && (span.start !== pointed?.start || span.end !== pointed.end)) onPoint(span);
  };
  return (
    <Panel title="Bytes" class="packets-bytes" grow>
      <div class="packets-scroll" {...scroller} tabIndex={0} role="application" aria-label="Bytes; the arrow keys choose one" onKeyDown={onKeyDown} onPointerMove={onPointerMove} onPointerDown={onPointerMove}>
        <div style={padding}>
          {rows.map((row) => (
            <div key={row} class="packets-row">
              <span class="packets-offset">{row * perRow}</span>
              {Array.from({ length: Math.min(perRow, size - row * perRow) }, (_, i) => row * perRow + i).map((byte) => (
                <Byte key={byte} at={byte} digits={hex.slice(byte * 2, byte * 2 + 2)} mask={maskOf(lit, byte)} pointed={overlaps(pointed, { start: byte * 8, end: byte * 8 + 8 })} />
              ))}
            </div>
          ))}
        </div>
      </div>
      <p class="packets-status mono" aria-live="polite">
        {describe(pointed, lit[0], names)}
      </p>
    </Panel>
  );
}

function describe(pointed: Span | undefined, lit: Span | undefined, names: string[]): string {
  const span = pointed ?? lit;
  const what = names.map(shortName).join(", ") || "no value";
  if (!span) return names.length > 0 ? `${what} has no bits in this packet` : "Point at a value, a byte or a bit.";
  const bits = span.end - span.start === 1 ? `bit ${span.start}` : `bits ${span.start} to ${span.end - 1}`;
  return `Byte ${Math.floor(span.start / 8)}, ${bits}: ${what}`;
}

function Byte({ at, digits, mask, pointed }: { at: number; digits: string; mask: number; pointed: boolean }) {
  const bits = parseInt(digits, 16).toString(2).padStart(8, "0");
  return (
    <span class={`packets-byte ${mask ? "touched" : ""} ${pointed ? "pointed" : ""}`}>
      <span class="packets-digits" data-bit={at * 8} data-bits={8}>
        {digits}
      </span>
      <span class="packets-bits">
        {[...bits].map((bit, i) => (
          <span key={i} class={mask & (0x80 >> i) ? "lit" : undefined} data-bit={at * 8 + i} data-bits={1}>
            {bit}
          </span>
        ))}
      </span>
    </span>
  );
}

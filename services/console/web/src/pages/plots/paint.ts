import { shortName } from "../../core/format";
import { type Axis, formatNumber, heightOf, indexesIn } from "./axes";
import { gapBefore, isValid, timeOf } from "./points";
import type { Period } from "./range";
import type { Band, Trace } from "./trace";

/** The plot's area, in CSS pixels from its top left corner. */
export interface Surface {
  context: CanvasRenderingContext2D;
  width: number;
  height: number;
  period: Period;
  colour: (name: string) => string;
}

/** Each series has a shape as well as a colour. These are SVG paths around the origin. */
const shapes = ["M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0", "M-3-3h6v6h-6z", "M0-4.5l4 7.5h-8z", "M0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z", "M0 4.5l4-7.5h-8z", "M-4-4l8 8v-8l-8 8z"];
const colours = 6;

export function styleOf(index: number) {
  return { colour: `series-${(index % colours) + 1}`, shape: shapes[index % shapes.length] ?? "", hollow: Math.floor(index / shapes.length) % 2 === 1 };
}

const markEveryPx = 110;
/** Samples that are this far apart each get a mark. */
const sparsePx = 12;

export function paintTrace(surface: Surface, axis: Axis, trace: Trace, index: number): void {
  const { context, width, height, period } = surface;
  const { points, states } = trace;
  const msPerPx = (period.to - period.from) / width;
  const x = (time: number) => (time - period.from) / msPerPx;
  const y = (value: number) => height * (1 - heightOf(axis, value));
  const [start, end] = indexesIn(points, period);
  const [line, spread, crosses] = [new Path2D(), new Path2D(), new Path2D()];
  const marks: [number, number][] = [];
  let [heldY, slot, crossX, joined] = [0, NaN, -Infinity, false];
  for (let i = start; i < end; i++) {
    const [point, next] = [points[i], points[i + 1]];
    if (!point) break;
    const px = x(timeOf(point));
    if (!isValid(point)) {
      if (px - crossX > 7) crosses.addPath(new Path2D(`M${(crossX = px) - 3} ${height - 9}l6 6m0-6l-6 6`));
      continue;
    }
    const py = y(states.steps ? point.value : point.mean);
    if (joined && states.steps) line.lineTo(px, heldY);
    line[joined ? "lineTo" : "moveTo"](px, py);
    // A bucket shows its extremes, so that a spike of one sample cannot hide in the mean.
    if (point.min < point.max) spread.rect(px - 0.75, y(point.max), Math.max(point.width / msPerPx, 1.5), y(point.min) - y(point.max));
    const goesOn: boolean = next !== undefined && isValid(next) && !gapBefore(points, i + 1);
    const sparse = point.count === 1 && (end - start) * sparsePx < width && (!next || x(next.first) - px > 4);
    const pointSlot = Math.floor(point.last / msPerPx / markEveryPx + index * 0.37);
    if (sparse || (!joined && !goesOn) || (pointSlot !== slot && i > start)) marks.push([px, py]);
    [heldY, slot, joined] = [py, pointSlot, goesOn];
  }

  const style = styleOf(index);
  context.strokeStyle = context.fillStyle = surface.colour(style.colour);
  context.globalAlpha = 0.55;
  context.fill(spread);
  context.globalAlpha = 1;
  // A line of one device pixel is far quicker to draw, and clearer where points crowd.
  context.lineWidth = end - start > width / 3 && !states.steps ? 1 : 1.5;
  context.lineJoin = "bevel";
  context.stroke(line);
  context.lineWidth = 1;
  context.stroke(crosses);
  if (style.hollow) context.fillStyle = surface.colour("panel");
  const shape = new Path2D(style.shape);
  for (const [px, py] of marks) {
    context.translate(px, py);
    context.fill(shape);
    context.stroke(shape);
    context.translate(-px, -py);
  }
}

const levelColours: Record<string, string> = { watch: "accent", warning: "caution", distress: "caution", critical: "bad", severe: "bad" };

/** The stretches of an axis in which a band raises its level, as heights from 0 to 1. */
function zonesOf(axis: Axis, { min = -Infinity, max = Infinity, inside = false }: Band): [number, number][] {
  if (axis.rows) {
    const half = 0.5 / axis.rows.length;
    return axis.rows.filter((row) => (min <= row && row <= max) === inside).map((row) => [heightOf(axis, row) - half, heightOf(axis, row) + half]);
  }
  const [low = 0, high = 1] = [min, max].map((value) => Math.min(Math.max(heightOf(axis, value), 0), 1));
  const zones: [number, number][] = inside ? [[low, high]] : [[0, low], [high, 1]];
  return zones.filter(([bottom, top]) => bottom < top);
}

/** Draws each limit as a named line. Only one parameter's bands are shaded, since several would hide each other. */
export function paintLimits(surface: Surface, axes: readonly Axis[], named: boolean): void {
  const { context, width, height } = surface;
  const taken: { left: number; right: number; y: number }[] = [];
  const write = (text: string, lineY: number) => {
    const y = Math.min(Math.max(lineY, 11), height - 3);
    const left = Math.max(6, ...taken.filter((other) => Math.abs(other.y - y) < 11).map((other) => other.right + 12));
    taken.push({ left, right: left + context.measureText(text).width, y });
    context.fillText(text, left, y);
  };
  Object.assign(context, { font: "10px system-ui, sans-serif", textAlign: "left", textBaseline: "alphabetic", lineWidth: 1 });
  context.setLineDash([5, 4]);
  let shaded: Trace | undefined;
  for (const axis of axes) {
    for (const trace of axis.traces) {
      const name = named ? `${shortName(trace.parameter)} ` : "";
      for (const band of trace.limits?.bands ?? []) {
        context.strokeStyle = context.fillStyle = surface.colour(levelColours[band.level] ?? "muted");
        for (const [bottom, top] of zonesOf(axis, band)) {
          shaded ??= trace;
          context.globalAlpha = 0.09;
          if (shaded === trace) context.fillRect(0, height * (1 - top), width, height * (top - bottom));
          context.globalAlpha = 1;
          if (axis.rows || top - bottom === 1) write(name + band.level, height * (1 - top) + 11);
        }
        for (const [limit, upper] of axis.rows ? [] : ([[band.min, false], [band.max, true]] as const)) {
          if (limit === undefined || limit < axis.min || limit > axis.max) continue;
          const y = Math.round(height * (1 - heightOf(axis, limit))) + 0.5;
          const above = upper !== (band.inside ?? false);
          context.stroke(new Path2D(`M0 ${y}H${width}`));
          write(`${name}${band.level} ${above ? "above" : "below"} ${formatNumber(limit)}`, (above ? y > 14 : y > height - 14) ? y - 3 : y + 11);
        }
      }
    }
  }
  context.setLineDash([]);
}

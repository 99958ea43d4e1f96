import "uplot/dist/uPlot.min.css";
import uPlot from "uplot";
import { type Axis, layOutAxes, type Tick, timeTicks, valueTicks } from "./axes";
import { paintLimits, paintTrace, styleOf } from "./paint";
import type { Period } from "./range";
import type { Trace } from "./trace";

export interface ChartEvents {
  /** The cursor's place from 0 to 1, if there is one. */
  onCursor: (at: number | undefined) => void;
  onSelect: (from: number, to: number) => void;
}

const font = '11px ui-monospace, "DejaVu Sans Mono", Menlo, Consolas, monospace';
const charPx = 6.7;
const edgePx = 36;

/** For each group, the room that each plot's axes need on the left and the right. All take the most, so that their times line up. */
const gutters = new Map<Chart, { group: string; left: number; right: number }>();

/**
 * Traces on a uPlot, which lays out the axes and runs the cursor. Every scale goes from 0 to 1 and the
 * points are painted from a hook, since uPlot's own series need times in common and know no buckets.
 */
export class Chart {
  private plot?: uPlot;
  private axes: Axis[] = [];
  private traces: readonly Trace[] = [];
  private period: Period = { from: 0, to: 1 };
  private ticks: Tick[][] = [];
  private size = { width: 0, height: 0 };
  private built = "";
  private drawn = "";
  private readonly colours = new Map<string, string>();
  private readonly observer: ResizeObserver;

  constructor(
    private readonly host: HTMLElement,
    private readonly group: string,
    private readonly events: ChartEvents,
  ) {
    this.observer = new ResizeObserver(() => (this.size = { width: host.clientWidth, height: host.clientHeight }));
    this.observer.observe(host);
  }

  close(): void {
    this.observer.disconnect();
    this.plot?.destroy();
    gutters.delete(this);
  }

  /** Where a place on the screen lies along the time axis, from 0 to 1. */
  placeOf(clientX: number): number {
    const box = (this.plot?.over ?? this.host).getBoundingClientRect();
    return (clientX - box.left) / box.width;
  }

  /** Puts the cursor of the whole group at a place, or takes it away. */
  setCursor(at: number | undefined): void {
    for (const [{ plot }, { group }] of gutters) {
      if (group === this.group) plot?.setCursor({ left: at === undefined ? -10 : at * plot.over.clientWidth, top: at === undefined ? -10 : 1 });
    }
  }

  /** Draws, unless nothing has changed by half a pixel. */
  show(traces: readonly Trace[], period: Period): void {
    const { width, height } = this.size;
    if (width === 0 || height === 0) return;
    const span = Math.round(period.to - period.from);
    const theme = document.documentElement.dataset.theme;
    const state = [theme, width, height, span, Math.floor((period.to / span) * width * 2), this.room("left"), this.room("right"), traces.map((t) => t.parameter + t.revision)].join();
    if (state === this.drawn) return;
    [this.drawn, this.traces, this.period, this.axes] = [state, traces, period, layOutAxes(traces, period)];
    this.ticks = this.axes.map((axis) => valueTicks(axis, height - 44));
    const need = (side: number) => this.axes.reduce((sum, _, i) => sum + (i % 2 === side ? this.axisSize(i) + 16 : 0), 0);
    gutters.set(this, { group: this.group, left: need(0), right: need(1) });

    const build = [theme, this.axes.map((axis) => axis.key + axis.traces.map((trace) => traces.indexOf(trace)).join())].join();
    if (!this.plot || build !== this.built) {
      this.plot?.destroy();
      this.colours.clear();
      [this.plot, this.built] = [new uPlot(this.options(), [[0, 1], [null, null]], this.host), build];
    } else if (this.plot.width !== width || this.plot.height !== height) this.plot.setSize(this.size);
    else this.plot.redraw(false, true);
  }

  private room(side: "left" | "right"): number {
    return Math.max(edgePx, ...[...gutters.values()].map((gutter) => (gutter.group === this.group ? gutter[side] : 0)));
  }

  private axisSize(index: number): number {
    return Math.ceil(Math.max(4, ...(this.ticks[index] ?? []).map((tick) => tick.text.length)) * charPx) + 10;
  }

  private readonly colour = (name: string): string => {
    const value = this.colours.get(name) ?? getComputedStyle(this.host).getPropertyValue(`--${name}`);
    this.colours.set(name, value);
    return value;
  };

  private options(): uPlot.Options {
    const lines = { stroke: this.colour("line"), width: 1 };
    const axis = (ticks: (plot: uPlot) => Tick[]): uPlot.Axis => ({
      font,
      gap: 3,
      stroke: this.colour("muted"),
      ticks: { ...lines, size: 4 },
      grid: lines,
      border: { ...lines, show: true },
      space: 1,
      splits: (plot) => ticks(plot).map((tick) => tick.at),
      values: (plot) => ticks(plot).map((tick) => tick.text),
    });
    const valueAxes = this.axes.map(({ title, traces: [only, another] }, i): uPlot.Axis => ({
      ...axis(() => this.ticks[i] ?? []),
      scale: "y",
      side: i % 2 === 0 ? 3 : 1,
      size: () => this.axisSize(i),
      label: title,
      labelFont: "11px system-ui, sans-serif",
      labelSize: 16,
      grid: { ...lines, show: i === 0 },
      stroke: this.colour(only && !another && this.axes.length > 1 ? styleOf(this.traces.indexOf(only)).colour : "muted"),
    }));
    const padding = (side: "left" | "right") => () => this.room(side) - (gutters.get(this)?.[side] ?? 0);
    const own = (type: string) => type === "mousemove" || type === "mouseleave";
    return {
      ...this.size,
      padding: [8, padding("right"), 0, padding("left")],
      legend: { show: false },
      scales: { x: { time: false, range: [0, 1] }, y: { range: [0, 1] } },
      series: [{}, { scale: "y", paths: () => null, points: { show: false } }],
      axes: [{ ...axis(() => timeTicks(this.period, this.size.width - this.room("left") - this.room("right"))), size: 36, lineGap: 1.25 }, ...valueAxes],
      cursor: {
        y: false,
        points: { show: false },
        drag: { setScale: false, x: true, y: false, dist: 4 },
        sync: { key: this.group, filters: { pub: own } },
        // With Shift, a drag pans instead.
        bind: { mousedown: (_plot, _target, handle) => (event) => (event.button === 0 && !event.shiftKey ? handle(event) : null), dblclick: () => null },
      },
      hooks: {
        draw: [(plot) => this.paint(plot)],
        setCursor: [({ cursor: { left = -1 }, bbox }) => this.events.onCursor(left < 0 ? undefined : (left * uPlot.pxRatio) / bbox.width)],
        setSelect: [(plot) => this.select(plot)],
      },
    };
  }

  private select(plot: uPlot): void {
    const { left, width } = plot.select;
    for (const chart of gutters.keys()) chart.plot?.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    if (width > 0) this.events.onSelect(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
  }

  private paint({ ctx: context, bbox }: uPlot): void {
    const ratio = uPlot.pxRatio;
    const surface = { context, width: bbox.width / ratio, height: bbox.height / ratio, period: this.period, colour: this.colour };
    context.save();
    context.setTransform(ratio, 0, 0, ratio, bbox.left, bbox.top);
    context.beginPath();
    context.rect(0, 0, surface.width, surface.height);
    context.clip();
    paintLimits(surface, this.axes, this.traces.length > 1);
    for (const axis of this.axes) for (const trace of axis.traces) paintTrace(surface, axis, trace, this.traces.indexOf(trace));
    context.restore();
  }
}

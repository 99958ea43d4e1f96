import type { Store } from "../../core/store";
import { Chart } from "./chart";
import { join, liveEdge, wake } from "./clock";
import type { Moment } from "./legend";
import { indexAfter, timeOf } from "./points";
import { fixed, pan, periodOf, type Range, toLive, zoom } from "./range";
import type { Trace } from "./trace";

export interface Settings {
  traces: readonly Trace[];
  range: Range;
  onRange: (range: Range) => void;
}

export const keyHelp =
  "Zoom: drag, Ctrl+wheel, + and −, double-click. Pan: Shift+drag, ← and →. Next sample: Shift+← and Shift+→. Live: End.";

/** The legend changes no faster than it can be read. */
const legendEveryMs = 250;

/** Keeps a chart up to date, and turns the mouse and the keys into changes of range. */
export class Controller {
  private readonly chart: Chart;
  private readonly leave: () => void;
  private readonly ended = new AbortController();
  private now: number;
  private cursor?: number;
  private legendDue = 0;

  constructor(
    private readonly host: HTMLElement,
    group: string,
    private readonly moment: Store<Moment | undefined>,
    private settings: Settings,
  ) {
    this.now = liveEdge(group);
    this.chart = new Chart(host, group, {
      onCursor: (at) => {
        if (at === this.cursor) return;
        this.cursor = at;
        this.tell();
      },
      onSelect: (from, to) => this.change(fixed(this.timeAt(from), this.timeAt(to))),
    });
    const { signal } = this.ended;
    host.addEventListener("keydown", (event) => this.onKey(event), { signal });
    host.addEventListener("wheel", (event) => this.onWheel(event), { signal, passive: false });
    host.addEventListener("pointerdown", (event) => this.onPress(event), { signal });
    host.addEventListener("dblclick", () => this.change(zoom(this.settings.range, this.now, 2)), { signal });
    this.leave = join({ group, traces: () => this.settings.traces, tick: (now) => this.tick(now) });
  }

  close(): void {
    this.leave();
    this.ended.abort();
    this.chart.close();
  }

  update(settings: Settings): void {
    [this.settings, this.legendDue] = [settings, 0];
    wake();
  }

  private tick(now: number): void {
    this.now = now;
    const period = periodOf(this.settings.range, now);
    for (const trace of this.settings.traces) trace.follow(period, now);
    this.chart.show(this.settings.traces, period);
    if (performance.now() >= this.legendDue) this.tell();
  }

  private tell(): void {
    const { range } = this.settings;
    this.legendDue = performance.now() + legendEveryMs;
    this.moment.set({ period: periodOf(range, this.now), live: "last" in range, cursor: this.cursor === undefined ? undefined : this.timeAt(this.cursor) });
  }

  private timeAt(place: number): number {
    const { from, to } = periodOf(this.settings.range, this.now);
    return from + (to - from) * place;
  }

  private change(range: Range): void {
    this.update({ ...this.settings, range });
    this.settings.onRange(range);
  }

  private onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { range } = this.settings;
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (direction && event.shiftKey) this.step(direction);
    else if (direction) this.change(pan(range, this.now, direction / 5));
    else if (event.key === "+" || event.key === "=") this.zoom(0.5, this.cursor);
    else if (event.key === "-") this.zoom(2, this.cursor);
    else if (event.key === "End") this.change(toLive(range));
    else if (event.key === "Escape") this.chart.setCursor(undefined);
    else return;
    event.preventDefault();
  }

  private zoom(factor: number, about: number | undefined): void {
    this.change(zoom(this.settings.range, this.now, factor, about));
  }

  /** Moves the cursor to the next point of any series. A live plot stops, so that the cursor stays on it. */
  private step(direction: number): void {
    const live = periodOf(this.settings.range, this.now);
    const { from, to } = fixed(live.from, live.to);
    if ("last" in this.settings.range) this.change({ from, to });
    const time = this.timeAt(this.cursor ?? (direction < 0 ? 1 : 0));
    const slack = (to - from) * 1e-5;
    const distances = this.settings.traces.flatMap(({ points }) => {
      const index = indexAfter(points, time);
      return points.slice(Math.max(index - 8, 0), index + 8).map((point) => (timeOf(point) - time) * direction);
    });
    const place = (time + direction * Math.min(...distances.filter((distance) => distance > slack)) - from) / (to - from);
    // A hair after the sample, so that rounding cannot show the step before it.
    if (place >= 0 && place <= 1) this.chart.setCursor(place + 2e-6);
  }

  /** The wheel alone scrolls the page, unless the plot has the focus. */
  private onWheel(event: WheelEvent): void {
    const scale = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.change(pan(this.settings.range, this.now, ((event.deltaX || event.deltaY) * scale) / 1000));
    else if (event.ctrlKey || event.metaKey || document.activeElement === this.host) this.zoom(2 ** ((event.deltaY * scale) / 300), Math.min(Math.max(this.chart.placeOf(event.clientX), 0), 1));
    else return;
    event.preventDefault();
  }

  private onPress(press: PointerEvent): void {
    if (!(press.button === 1 || (press.button === 0 && (press.shiftKey || press.pointerType === "touch")))) return;
    press.preventDefault();
    const [start, place] = [periodOf(this.settings.range, this.now), this.chart.placeOf(press.clientX)];
    const released = new AbortController();
    const { signal } = released;
    this.host.setPointerCapture(press.pointerId);
    this.host.addEventListener("pointermove", (move) => this.change(pan(start, this.now, place - this.chart.placeOf(move.clientX))), { signal });
    this.host.addEventListener("lostpointercapture", () => released.abort(), { signal });
  }
}

import { craftRoute, get, toError } from "../../core/api";
import { type Match, type Sample, subscribe } from "../../core/live";
import { parseTime } from "../../core/time";
import { bucketsInView, fetchHistory, toPoint } from "./history";
import { indexAfter, type Point, thin } from "./points";
import type { Period } from "./range";
import { type Label, States } from "./states";

export interface Band {
  level: string;
  min?: number;
  max?: number;
  inside?: boolean;
}

export interface Limits {
  labels?: Label[];
  bands: Band[];
  overridden?: boolean;
  assumed?: boolean;
}

/** The most live points that are kept before they are summed up. */
const mostLive = 3000;
const limitsEveryMs = 3000;
/** How long a view must rest before it is fetched. */
const restMs = 120;
/** How long the archive is given to catch up with the stream. */
const catchUpMs = 2000;
/** A spacecraft's clock that falls back by less than this is taken as delay on the way. */
const jitterMs = 3000;
const timeoutMs = 60_000;

/** One parameter's points: the archive's up to its last sample, and the live stream's after that. */
export class Trace {
  unit = "";
  readonly states = new States();
  limits?: Limits;
  limitsError?: Error;
  historyError?: Error;
  liveError?: Error;
  /** The newest live sample. */
  current?: { sample: Sample; point: Point };
  /** How far the samples' own times are ahead of their arrival. */
  clockOffset?: number;
  /** The time of the last sample before what was fetched. */
  previous?: number;
  /** Counts the changes that call for drawing again. */
  revision = 0;

  private history: Point[] = [];
  private live: Point[] = [];
  private joined?: Point[];
  private view: Period = { from: 0, to: 0 };
  private viewSince = 0;
  /** What was last asked of the archive, and when to ask again. */
  private asked?: Period;
  private askAgain = Infinity;
  private request?: AbortController;
  private askLimits = 0;
  private plottable = true;
  private readonly unsubscribe: () => void;

  constructor(
    private readonly spacecraft: string,
    readonly parameter: string,
  ) {
    this.unsubscribe = subscribe(spacecraft, [parameter], {
      onSample: (sample, current) => this.add(sample, current),
      onMatch: (match) => this.describe(match),
      onGap: () => this.catchUp(),
      onRefusal: (error) => this.change({ liveError: error }),
    });
  }

  close(): void {
    this.unsubscribe();
    this.request?.abort();
  }

  get loading(): boolean {
    return !this.asked || this.request !== undefined;
  }

  get points(): readonly Point[] {
    return (this.joined ??= this.history.concat(this.live.slice(indexAfter(this.live, this.history.at(-1)?.last ?? -Infinity))));
  }

  /** Says what is in view, and so fetches what is due. now is the time of the live edge. */
  follow(view: Period, now: number): void {
    const clock = performance.now();
    const running = view.to === now;
    const span = view.to - view.from;
    if (!near(this.view, view, running)) this.viewSince = clock;
    this.view = view;
    const other = !this.asked || (!near(this.asked, view, running) && clock - this.viewSince >= restMs);
    if (other || (clock >= this.askAgain && !this.request)) {
      // Late data and the stream's losses reach a view only through the archive.
      const again = view.to > now - 60_000 ? Math.min(Math.max(span / 20, 15_000), 300_000) : Infinity;
      void this.fetch(view, other && running ? catchUpMs : again);
    }
    if (clock >= this.askLimits) void this.fetchLimits();
  }

  private async fetch(view: Period, againMs: number): Promise<void> {
    this.request?.abort();
    const request = (this.request = new AbortController());
    [this.asked, this.askAgain] = [view, performance.now() + againMs];
    try {
      const signal = AbortSignal.any([request.signal, AbortSignal.timeout(timeoutMs)]);
      const { points, unit, previous } = await fetchHistory(this.spacecraft, this.parameter, view, this.states, signal);
      if (request.signal.aborted) return;
      this.history = points;
      // Live points that the archive has are no longer needed.
      this.live = this.live.slice(indexAfter(this.live, points.at(-1)?.last ?? -Infinity));
      this.change({ unit, previous, historyError: undefined });
    } catch (thrown) {
      if (request.signal.aborted) return;
      this.askAgain = performance.now() + 5000;
      this.change({ historyError: toError(thrown) });
    }
    this.request = undefined;
  }

  private async fetchLimits(): Promise<void> {
    this.askLimits = Infinity;
    try {
      const url = craftRoute(this.spacecraft, ["limits", "bands"], { parameter: this.parameter });
      const limits = await get<Limits>(url, AbortSignal.timeout(5000));
      this.states.define(limits.labels ?? []);
      this.change({ limits, limitsError: undefined });
    } catch (thrown) {
      this.change({ limits: undefined, limitsError: toError(thrown) });
    }
    this.askLimits = performance.now() + limitsEveryMs;
  }

  private describe({ parameters, problem }: Match): void {
    const [only, another] = parameters;
    if (only && !another) this.states.steps ||= only.type === "enumerated" || only.type === "boolean";
    this.change({ unit: only?.unit ?? this.unit, liveError: problem ? new Error(problem) : undefined });
    this.plottable = !another && !/string|binary|time/.test(only?.type ?? "");
    this.catchUp();
  }

  private catchUp(): void {
    this.askAgain = Math.min(this.askAgain, performance.now() + catchUpMs);
  }

  private add(sample: Sample, current: boolean): void {
    if (!this.plottable) return;
    const point = toPoint(sample, this.states);
    const offset = point.last - parseTime(sample.received);
    if (Number.isNaN(offset)) return;
    if (this.clockOffset === undefined || offset > this.clockOffset || offset < this.clockOffset - jitterMs) this.clockOffset = offset;
    const index = indexAfter(this.live, point.last);
    // A current value is sent again at each connection.
    if (!current || this.live[index - 1]?.last !== point.last) this.live.splice(index, 0, point);
    if (this.live.length > mostLive) this.shrink();
    this.change({ current: { sample, point } });
  }

  /** Bounds the live points, however fast they come and whether or not the archive answers. */
  private shrink(): void {
    const { from, to } = this.view;
    const margin = (to - from) / 4;
    const inView = this.live.slice(indexAfter(this.live, from - margin), indexAfter(this.live, to + margin));
    this.live = inView.length > mostLive / 2 ? thin(inView, (to - from) / bucketsInView) : inView;
  }

  private change(changes: Partial<Pick<Trace, "unit" | "previous" | "limits" | "limitsError" | "historyError" | "liveError" | "current">>): void {
    Object.assign(this, changes);
    this.joined = undefined;
    this.revision++;
  }
}

/** Whether two periods are one view. A live view moves on by itself, unless the spacecraft's clock jumps. */
function near(before: Period, view: Period, running: boolean): boolean {
  if (!running) return before.from === view.from && before.to === view.to;
  const moved = view.to - before.to;
  return Math.abs(view.from - before.from - moved) < 1 && moved > -jitterMs && moved < Math.max(view.to - view.from, 20_000);
}

import { liveProblem } from "../ui/connection";
import { ApiError, craftRoute, readLines, send } from "./api";
import type { Listener, Match, Sample } from "./live";
import { parseTime } from "./time";

type Line =
  | ({ type: "current" | "sample" } & Sample)
  | { type: "parameters"; matches: Match[] }
  | { type: "alarm"; parameter: string; alarm: string }
  | { type: "heartbeat"; time: string; problem?: string; unchecked?: string }
  | { type: "missed" }
  | { type: "end"; state: string };

const gatherMs = 30;
const retryMs = 1000;
/** The server sends a heartbeat each second. */
const silenceMs = 4000;
/** A browser allows six requests to one address, so a tab that stays hidden gives its own up. */
const hiddenMs = 10_000;

let serverAheadMs = 0;

/** The time by the server's clock, against which ages and expiries hold. */
export function liveNow(): number {
  return Date.now() + serverAheadMs;
}

/** JSON.parse would round a 64-bit integer. */
function parseLine(line: string): unknown {
  return JSON.parse(line.replace(/("(?:raw|value)":)(-?\d{16,})(?=[,}])/g, '$1"$2"'));
}

const problems = new Map<LiveStream, string>();

/** One streamed request, made anew whenever the subscriptions change or it fails. */
export class LiveStream {
  private subscriptions = new Set<{ names: Set<string>; listener: Listener }>();
  /** The listeners of each parameter that the server has matched. */
  private routes = new Map<string, Set<Listener>>();
  private request?: AbortController;
  private timer?: number;
  private interrupted = false;

  constructor(
    private spacecraft: string,
    private replay: string | undefined,
    private onIdle: () => void,
  ) {
    document.addEventListener("visibilitychange", this.onVisibility);
  }

  add(names: readonly string[], listener: Listener): () => void {
    const subscription = { names: new Set(names), listener };
    this.subscriptions.add(subscription);
    this.schedule(gatherMs);
    return () => {
      if (!this.subscriptions.delete(subscription)) return;
      this.routes.forEach((listeners) => listeners.delete(listener));
      this.schedule(gatherMs);
    };
  }

  private onVisibility = () => {
    if (document.hidden) {
      setTimeout(() => {
        if (!document.hidden) return;
        this.request?.abort();
        this.interrupted = true;
      }, hiddenMs);
    } else if (this.request?.signal.aborted) {
      this.schedule(0);
    }
  };

  private schedule(ms: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.connect(), ms);
  }

  private report(problem: string | undefined): void {
    if (problem === undefined) problems.delete(this);
    else problems.set(this, problem);
    liveProblem.set([...problems.values()][0]);
  }

  private tell(call: (listener: Listener) => void): void {
    this.subscriptions.forEach(({ listener }) => call(listener));
  }

  private async connect(): Promise<void> {
    this.request?.abort();
    const request = (this.request = new AbortController());
    const parameters = [...new Set([...this.subscriptions].flatMap(({ names }) => [...names]))];
    if (parameters.length === 0) {
      this.report(undefined);
      if (this.subscriptions.size > 0) return;
      document.removeEventListener("visibilitychange", this.onVisibility);
      return this.onIdle();
    }
    try {
      await this.read(parameters, request.signal);
    } catch (thrown) {
      if (request.signal.aborted) return;
      if (thrown instanceof ApiError && [400, 404, 413].includes(thrown.status)) {
        const shown = [...this.subscriptions].some(({ listener }) => listener.onRefusal);
        this.report(shown ? undefined : thrown.message);
        return this.tell((listener) => listener.onRefusal?.(thrown));
      }
      this.interrupted = true;
      this.report(thrown instanceof ApiError ? thrown.message : "The live stream has broken off.");
      this.schedule(retryMs);
    }
  }

  /** Returns only when a replay ends. */
  private async read(parameters: string[], ended: AbortSignal): Promise<void> {
    const silent = new AbortController();
    let watchdog = setTimeout(() => silent.abort(), 2 * silenceMs);
    try {
      const response = await send("POST", craftRoute(this.spacecraft, ["live"]), { parameters, replay: this.replay }, AbortSignal.any([ended, silent.signal]));
      for await (const lines of readLines<Line>(response, parseLine)) {
        ended.throwIfAborted();
        clearTimeout(watchdog);
        watchdog = setTimeout(() => silent.abort(), silenceMs);
        lines.forEach((line) => this.take(line));
        if (lines.at(-1)?.type === "end") return;
      }
      throw new ApiError(0, "Perigee has closed the live stream.");
    } finally {
      clearTimeout(watchdog);
    }
  }

  private take(line: Line): void {
    switch (line.type) {
      case "current":
      case "sample":
        return this.listenersOf(line.parameter).forEach((listener) => listener.onSample(line, line.type === "current"));
      case "alarm":
        return this.listenersOf(line.parameter).forEach((listener) => listener.onAlarm?.(line.parameter, line.alarm));
      case "parameters":
        return this.route(line.matches);
      case "heartbeat":
        serverAheadMs = parseTime(line.time) - Date.now();
        this.report(line.problem);
        if (this.interrupted) this.tell((listener) => listener.onGap?.());
        this.interrupted = false;
        return this.tell((listener) => listener.onHeartbeat?.(line.unchecked));
      case "missed":
        return this.tell((listener) => listener.onGap?.());
      case "end":
        return this.tell((listener) => listener.onEnd?.(line.state));
    }
  }

  private route(matches: Match[]): void {
    this.routes = new Map();
    for (const { names, listener } of this.subscriptions) {
      for (const match of matches.filter(({ name }) => names.has(name))) {
        for (const { name } of match.parameters) this.routes.set(name, (this.routes.get(name) ?? new Set<Listener>()).add(listener));
        listener.onMatch?.(match);
      }
    }
  }

  private listenersOf(parameter: string): Set<Listener> {
    if (!parameter.includes("[")) return this.routes.get(parameter) ?? new Set();
    return new Set(arrayNames(parameter).flatMap((name) => [...(this.routes.get(name) ?? [])]));
  }
}

/** An element's name, then those of the arrays that hold it: a[1][2], a[1][], a[][]. */
export function arrayNames(name: string): string[] {
  const wider = name.replace(/\[\d+\](?!.*\[\d+\])/, "[]");
  return wider === name ? [name] : [name, ...arrayNames(wider)];
}

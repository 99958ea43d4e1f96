import { useEffect, useMemo, useState } from "preact/hooks";
import { type Listener, type Match, type Parameter, type Sample, subscribe } from "../../core/live";
import { arrayNames } from "../../core/live-stream";

/** A line of a table. A name that selects nothing has a problem in place of a definition. */
export interface Row {
  name: string;
  /** The name in the table's list that brought it here. */
  asked: string;
  definition?: Parameter;
  problem?: string;
}

/** Digits that change faster cannot be read. */
const redrawMs = 100;
const byIndex = new Intl.Collator("en", { numeric: true }).compare;

/** The newest values of a table. Samples only change a map; the table is drawn on its own beat. */
export class LiveRows implements Listener {
  readonly samples = new Map<string, Sample>();
  unchecked?: string;
  refusal?: Error;
  connected = false;
  changed = false;
  private matches = new Map<string, Match>();
  /** The elements that have come, by each name of their array. */
  private elements = new Map<string, string[]>();
  private listed?: { names: readonly string[]; rows: Row[] };

  onSample(sample: Sample): void {
    if (!this.samples.has(sample.parameter)) {
      for (const array of arrayNames(sample.parameter).slice(1)) {
        if (!this.elements.get(array)?.push(sample.parameter)) this.elements.set(array, [sample.parameter]);
        this.listed = undefined;
      }
    }
    this.samples.set(sample.parameter, sample);
    this.changed = true;
  }

  onAlarm(parameter: string, alarm: string): void {
    const sample = this.samples.get(parameter);
    if (sample) this.onSample({ ...sample, alarm });
  }

  onMatch(match: Match): void {
    this.matches.set(match.name, match);
    this.listed = this.refusal = undefined;
    this.changed = true;
  }

  onHeartbeat(unchecked: string | undefined): void {
    this.unchecked = unchecked;
    this.connected = this.changed = true;
  }

  onEnd(): void {
    this.connected = this.changed = true;
  }

  onRefusal(error: Error): void {
    this.refusal = error;
    this.changed = true;
  }

  /** Forgets the values of what is no longer in the table, which would be out of date if it came back. */
  keepOnly(names: readonly string[]): void {
    const kept = new Set(this.rows(names).map(({ name }) => name));
    for (const name of this.samples.keys()) if (!kept.has(name)) this.samples.delete(name);
    for (const [array, elements] of this.elements) this.elements.set(array, elements.filter((name) => kept.has(name)));
  }

  rows(names: readonly string[]): Row[] {
    if (this.listed?.names !== names) {
      const rows = new Map<string, Row>();
      for (const row of names.flatMap((name) => this.rowsOf(name))) if (!rows.has(row.name)) rows.set(row.name, row);
      this.listed = { names, rows: [...rows.values()] };
    }
    return this.listed.rows;
  }

  private rowsOf(asked: string): Row[] {
    const match = this.matches.get(asked);
    if (!match || match.problem) return [{ name: asked, asked, problem: match?.problem }];
    return match.parameters.flatMap((definition) => {
      const elements = this.elements.get(definition.name)?.sort(byIndex) ?? [];
      return (elements.length > 0 ? elements : [definition.name]).map((name) => ({ name, asked, definition }));
    });
  }
}

export function useLiveRows(spacecraft: string, parameters: readonly string[], replay: string | undefined): [LiveRows, Row[]] {
  const live = useMemo(() => new LiveRows(), [spacecraft, replay]);
  const names = useMemo(() => parameters, [JSON.stringify(parameters)]);
  const [, setDrawn] = useState(0);
  useEffect(() => {
    live.keepOnly(names);
    return subscribe(spacecraft, names, live, replay);
  }, [live, names]);
  useEffect(() => {
    let last = 0;
    const draw = (now: number) => {
      // Ages move on even when nothing comes.
      if (now - last >= (live.changed ? redrawMs - 5 : 1000)) {
        live.changed = false;
        setDrawn((last = now));
      }
      frame = requestAnimationFrame(draw);
    };
    let frame = requestAnimationFrame(draw);
    return () => cancelAnimationFrame(frame);
  }, [live]);
  return [live, live.rows(names)];
}

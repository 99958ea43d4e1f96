export interface Label {
  min: number;
  max: number;
  text: string;
}

/** More states than this do not get a row each. */
const mostRows = 64;
/** Up to this many, even those that never occur get a row. */
const fewRows = 8;

/** The states of an enumeration or a boolean. They are drawn in evenly spaced rows, whatever their numbers. */
export class States {
  steps = false;
  private labels: readonly Label[] = [];
  private seen = new Map<number, string>();

  /** Takes the active database's labels. */
  define(labels: readonly Label[]): void {
    this.labels = labels;
    this.steps ||= labels.length > 0;
  }

  /** Notes the label that came with a number, and returns the number. */
  learn(number: number, label: string | undefined): number {
    this.steps = true;
    if (label && this.seen.size < 4096) this.seen.set(number, label);
    return number;
  }

  /** The number of a sample. It is the raw value, unless the label shows that a calibration lies between. */
  numberOf(text: string, raw: number): number {
    const named = this.labels.filter((label) => label.text === text);
    const fits = this.seen.get(raw) === text || named.some((label) => label.min <= raw && raw <= label.max);
    return this.learn(fits ? raw : (named[0]?.min ?? raw), text);
  }

  label(number: number): string {
    return this.seen.get(number) ?? this.labels.find((label) => label.min <= number && number <= label.max)?.text ?? String(number);
  }

  /** The numbers that get a row, in order, given those in view; none if they are too many. */
  rows(inView: ReadonlySet<number>): number[] | undefined {
    const known = this.labels.length > 0 ? this.labels.map((label) => label.min) : [...this.seen.keys()];
    const rows = new Set([...inView, ...(known.length <= fewRows ? known : [])]);
    if (/^(true|false)$/.test(this.seen.get(0) ?? this.seen.get(1) ?? "") && this.labels.length === 0) rows.add(this.learn(0, "false")).add(this.learn(1, "true"));
    return rows.size <= mostRows ? [...rows].sort((a, b) => a - b) : undefined;
  }
}

import type { Value } from "./types";

/** The bits from start up to, but not including, end. Bit 0 is the most significant of the first byte. */
export interface Span {
  start: number;
  end: number;
}

/** What the user points at: a value, by its index, or some bits. */
export type Target = { value: number } | { bits: Span };

/** A value's bits in its packet, if it has any. */
export function spanOf(value: Value | undefined): Span | undefined {
  return value?.container && !value.joined && value.size > 0 ? { start: value.bit, end: value.bit + value.size } : undefined;
}

export function overlaps(a: Span | undefined, b: Span): boolean {
  return a !== undefined && a.start < b.end && b.start < a.end;
}

/** The indexes of the values that a target stands for. */
export function valuesAt(values: Value[], target: Target | undefined): number[] {
  if (!target) return [];
  return "value" in target ? [target.value] : values.flatMap((value, i) => (overlaps(spanOf(value), target.bits) ? [i] : []));
}

/** Which bits of a byte some spans cover. */
export function maskOf(spans: Span[], byte: number): number {
  let mask = 0;
  for (const { start, end } of spans) {
    const from = Math.max(start - byte * 8, 0);
    const to = Math.min(end - byte * 8, 8);
    if (from < to) mask |= (0xff >> from) & ~(0xff >> to);
  }
  return mask;
}

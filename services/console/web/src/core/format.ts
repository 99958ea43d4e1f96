export function formatCount(n: number): string {
  return n.toLocaleString("en-US");
}

/** A quantity with a decimal prefix, as in "1.2 Mbit/s". */
export function formatSI(n: number, unit: string): string {
  const step = Math.min(Math.max(Math.floor(Math.log10(Math.abs(n) || 1) / 3), 0), 4);
  return `${Number((n / 1000 ** step).toPrecision(3))} ${["", "k", "M", "G", "T"][step] ?? ""}${unit}`;
}

/** The last part of a qualified name. */
export function shortName(name: string): string {
  return name.slice(name.lastIndexOf("/") + 1);
}

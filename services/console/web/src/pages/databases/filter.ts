import { useMemo } from "preact/hooks";

/** The items whose text has every word of a filter, in any case. */
export function useFiltered<T>(items: readonly T[], filter: string, text: (item: T) => (string | undefined)[]): readonly T[] {
  const texts = useMemo(() => items.map((item) => text(item).join(" ").toLowerCase()), [items]);
  return useMemo(() => {
    const words = filter.toLowerCase().split(/\s+/).filter(Boolean);
    return items.filter((_, i) => words.every((word) => texts[i]?.includes(word)));
  }, [texts, filter]);
}

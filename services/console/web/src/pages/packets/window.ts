import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** Draws only the rows near the view of a scrolling element, whose rows all have one height. */
export function useRowWindow(count: number, rowHeight: number) {
  const ref = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  const screen = Math.ceil(innerHeight / rowHeight);
  const first = Math.max(Math.min(top, count) - screen, 0);
  const end = Math.min(top + 2 * screen, count);
  const onScroll = () => setTop(Math.floor((ref.current?.scrollTop ?? 0) / rowHeight / 8) * 8);
  return {
    rows: Array.from({ length: end - first }, (_, i) => first + i),
    scroller: { ref, onScroll },
    padding: { paddingTop: `${first * rowHeight}px`, paddingBottom: `${(count - end) * rowHeight}px` },
  };
}

/** Scrolls a row into view whenever it becomes the wanted one. Heading is the height of what sticks above the rows. */
export function useRevealed(scroller: { current: HTMLElement | null }, row: number | undefined, rowHeight: number, heading = 0): void {
  useLayoutEffect(() => {
    const view = scroller.current;
    if (!view || row === undefined) return;
    const top = row * rowHeight;
    if (top < view.scrollTop || top + rowHeight + heading > view.scrollTop + view.clientHeight) view.scrollTop = top - view.clientHeight / 3;
  }, [row]);
}

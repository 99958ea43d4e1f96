/** The last so many milliseconds, running on with live data; or a fixed range, in milliseconds since 1970. */
export type Range = { last: number } | { from: number; to: number };

export interface PlotProps {
  spacecraft: string;
  /** Qualified names. Each unit gets an axis. */
  parameters: readonly string[];
  /** What to show, by default the last 5 minutes. */
  range?: Range;
  /** Hears of zooming and panning. Without it the plot keeps its own range, and offers the way back. */
  onRange?: (range: Range) => void;
  /** Plots of one group share a cursor. */
  group?: string;
  /** Puts a button by each parameter that removes it. */
  onRemove?: (parameter: string) => void;
}

/** Parameters against time. It fills a flex column, and is at least 180 px high. */
export function Plot({ parameters }: PlotProps) {
  return <div>{parameters.join(", ")}</div>;
}

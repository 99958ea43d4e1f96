import { setQuery } from "../../core/location";

/** A table or a plot of a display. */
export interface DisplayPanel {
  kind: "table" | "plot";
  title?: string;
  parameters: string[];
  /** How far back a plot reaches. */
  seconds?: number;
}

export interface Display {
  id: string;
  name: string;
  revision: number;
  author: string;
  saved: string;
  panels?: DisplayPanel[];
}

export const maxPanels = 24;
export const maxPlotted = 12;

function isPanel(value: unknown): value is DisplayPanel {
  const { kind, title = "", parameters, seconds = 1 } = (value ?? {}) as Record<string, unknown>;
  const named = Array.isArray(parameters) && parameters.every((name) => typeof name === "string");
  return (kind === "table" || kind === "plot") && named && typeof title === "string" && typeof seconds === "number" && seconds > 0;
}

/** The panels that an address holds: any in "view", or one table in "parameter". */
export function readPanels(query: URLSearchParams): DisplayPanel[] | Error | undefined {
  const view = query.get("view");
  if (view === null) return query.has("parameter") ? [{ kind: "table", parameters: query.getAll("parameter") }] : undefined;
  try {
    const panels: unknown = JSON.parse(view);
    if (Array.isArray(panels) && panels.length <= maxPanels && panels.every(isPanel)) return panels;
  } catch {
    // It gets the same answer as any other that is not a list of panels.
  }
  return new Error("The address does not hold a view. It may have been cut short when it was copied.");
}

/** Puts panels in the address, so that Back undoes the change. */
export function showPanels(panels: DisplayPanel[]): void {
  const [first] = panels;
  const plain = panels.length === 1 && first?.kind === "table" && !first.title && first.parameters.length > 0;
  setQuery({ parameter: plain ? first.parameters : undefined, view: plain || !first ? undefined : JSON.stringify(panels) }, true);
}

export function withParameters(panel: DisplayPanel, names: string[]): DisplayPanel {
  return { ...panel, parameters: [...new Set([...panel.parameters, ...names])] };
}

export function withoutParameter(panel: DisplayPanel, name: string): DisplayPanel {
  return { ...panel, parameters: panel.parameters.filter((other) => other !== name) };
}

import "./search.css";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { craftRoute } from "../core/api";
import { formatCount } from "../core/format";
import type { Parameter } from "../core/live";
import { useResource } from "../core/resource";

interface Found {
  parameters: Parameter[];
  total: number;
}

interface ParameterSearchProps {
  spacecraft: string;
  onChoose: (parameter: Parameter) => void;
  /** If given, all that match can be chosen at once. */
  onChooseAll?: (search: string) => void;
  /** The accessible name, and the hint in the empty box. */
  label?: string;
}

/** Finds a parameter of the active database by words of its name, aliases or description. */
export function ParameterSearch({ spacecraft, onChoose, onChooseAll, label = "Search parameters" }: ParameterSearchProps) {
  const id = useId();
  const [{ text, open, at, entered }, setState] = useState({ text: "", open: false, at: 0, entered: false });
  const change = (changes: { text?: string; open?: boolean; at?: number; entered?: boolean }) => setState((old) => ({ ...old, entered: false, ...changes }));
  const { data, error } = useResource<Found>(open ? craftRoute(spacecraft, ["parameters"], { search: text, limit: 50 }) : undefined);
  // The last answer stays in view until the next, so that the list does not flicker.
  const shown = useRef<Found | undefined>(undefined);
  if (data || error || !open) shown.current = data;
  const found = shown.current;

  const close = () => change({ text: "", open: false, at: 0 });
  const choose = (parameter: Parameter) => {
    close();
    onChoose(parameter);
  };
  const chooseAll = () => {
    close();
    onChooseAll?.(text);
  };
  // Enter waits for the answer to what was typed, so that a fast typist does not get an earlier one.
  useLayoutEffect(() => {
    const parameter = data?.parameters[at];
    if (entered && parameter) choose(parameter);
  }, [entered, data]);
  useLayoutEffect(() => void document.getElementById(`${id}-${at}`)?.scrollIntoView({ block: "nearest" }), [at]);

  const onKeyDown = (event: KeyboardEvent) => {
    const count = found?.parameters.length || 1;
    if (event.key === "ArrowDown") change({ open: true, at: open ? (at + 1) % count : 0 });
    else if (event.key === "ArrowUp") change({ at: (at + count - 1) % count });
    else if (event.key === "Enter" && open && event.shiftKey && onChooseAll) chooseAll();
    else if (event.key === "Enter") change({ entered: open });
    else if (event.key === "Escape" && open) change({ open: false });
    else return;
    event.preventDefault();
  };
  return (
    <div class="search">
      <input
        role="combobox"
        aria-label={label}
        aria-expanded={open}
        aria-controls={id}
        aria-autocomplete="list"
        aria-activedescendant={open ? `${id}-${at}` : undefined}
        placeholder={label}
        autocomplete="off"
        spellcheck={false}
        maxLength={200}
        value={text}
        onInput={(event) => change({ text: event.currentTarget.value, open: true, at: 0 })}
        onClick={() => change({ open: true })}
        onBlur={() => change({ open: false })}
        onKeyDown={onKeyDown}
      />
      {open && (found ?? error) && (
        <div class="search-results" onMouseDown={(event) => event.preventDefault()}>
          <ul id={id} role="listbox" aria-label="Parameters found" tabIndex={-1}>
            {found?.parameters.map((parameter, i) => (
              <li key={parameter.name} id={`${id}-${i}`} role="option" aria-selected={i === at} onClick={() => choose(parameter)}>
                <span class="mono">{parameter.name}</span>
                <span class="muted">{[parameter.description, parameter.unit && `(${parameter.unit})`].filter(Boolean).join(" ")}</span>
              </li>
            ))}
          </ul>
          <footer>
            <span role="status">{error?.message ?? summary(found)}</span>
            {onChooseAll && found && found.total > 1 && (
              <button type="button" class="link" tabIndex={-1} onClick={chooseAll}>
                Add all (Shift+Enter)
              </button>
            )}
          </footer>
        </div>
      )}
    </div>
  );
}

function summary(found: Found | undefined): string {
  return found?.total ? `${found.parameters.length} of ${formatCount(found.total)}` : "No parameter matches.";
}

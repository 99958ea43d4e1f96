import type { ComponentChildren } from "preact";

interface PanelProps {
  title: string;
  /** Controls in the heading's row. */
  tools?: ComponentChildren;
  /** Whether it takes the room that is left, and scrolls inside. */
  grow?: boolean;
  /** Whether its content has a margin, which a table does not need. */
  padded?: boolean;
  class?: string;
  children?: ComponentChildren;
}

export function Panel({ title, tools, grow, padded, class: extra = "", children }: PanelProps) {
  return (
    <section class={`panel ${grow ? "grow" : ""} ${extra}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        <div class="tools">{tools}</div>
      </header>
      <div class={`content ${padded ? "padded" : ""}`}>{children}</div>
    </section>
  );
}

interface TabsProps<T> {
  label: string;
  choices: readonly T[];
  chosen: T;
  onChoose: (choice: T) => void;
}

/** A row of buttons of which one is chosen. */
export function Tabs<T extends string>({ label, choices, chosen, onChoose }: TabsProps<T>) {
  return (
    <div class="tabs" role="group" aria-label={label}>
      {choices.map((choice) => (
        <button key={choice} type="button" aria-pressed={choice === chosen} onClick={() => onChoose(choice)}>
          {choice}
        </button>
      ))}
    </div>
  );
}

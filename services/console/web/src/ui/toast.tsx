import { Store, useStore } from "../core/store";

const shownMs = 5000;
const toasts = new Store<{ text: string }[]>([]);

/** Says briefly that something was done. A failure belongs beside its cause instead. */
export function toast(text: string): void {
  const entry = { text };
  toasts.set([...toasts.value.slice(-3), entry]);
  setTimeout(() => toasts.set(toasts.value.filter((other) => other !== entry)), shownMs);
}

export function Toasts() {
  return (
    <div class="toasts" role="status">
      {useStore(toasts).map((entry) => (
        <div key={entry}>{entry.text}</div>
      ))}
    </div>
  );
}

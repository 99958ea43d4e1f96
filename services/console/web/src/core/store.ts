import { useEffect, useState } from "preact/hooks";

/** A value that lives outside any component. */
export class Store<T> {
  private listeners = new Set<() => void>();

  constructor(public value: T) {}

  set(value: T): void {
    if (Object.is(value, this.value)) return;
    this.value = value;
    this.listeners.forEach((listener) => listener());
  }

  /** Returns the function that ends the subscription. */
  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export function useStore<T>(store: Store<T>): T {
  const [, setSeen] = useState(() => ({ value: store.value }));
  useEffect(() => {
    const update = () => setSeen((seen) => (Object.is(seen.value, store.value) ? seen : { value: store.value }));
    update();
    return store.subscribe(update);
  }, [store]);
  return store.value;
}

/** A Store that this browser remembers. */
export function remembered<T>(key: string, fallback: T): Store<T> {
  const name = `perigee.${key}`;
  const store = new Store(fallback);
  try {
    store.value = (JSON.parse(localStorage.getItem(name) ?? "null") as T | null) ?? fallback;
    store.subscribe(() => localStorage.setItem(name, JSON.stringify(store.value)));
  } catch {
    // Storage is switched off, so the value lasts as long as the page.
  }
  return store;
}

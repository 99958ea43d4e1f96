import { useEffect, useState } from "preact/hooks";
import { get, toError } from "./api";

/** Something fetched. After a failure, data is the last good answer, and must not be shown as current. */
export interface Resource<T> {
  data?: T;
  error?: Error;
  reload: () => void;
}

interface Options<T> {
  /** Fetch again this long after each answer. Such a request fails if it hangs. */
  everyMs?: number;
  read?: (url: string, signal: AbortSignal) => Promise<T>;
}

const pollTimeoutMs = 5000;

/** Fetches a URL, or nothing while it is undefined. */
export function useResource<T>(url: string | undefined, { everyMs, read = get }: Options<T> = {}): Resource<T> {
  const [state, setState] = useState<{ url?: string; data?: T; error?: Error }>({});
  const [round, setRound] = useState(0);
  useEffect(() => {
    if (url === undefined) return;
    const ended = new AbortController();
    let timer: number | undefined;
    const load = async () => {
      const signal = everyMs ? AbortSignal.any([ended.signal, AbortSignal.timeout(pollTimeoutMs)]) : ended.signal;
      try {
        const data = await read(url, signal);
        if (!ended.signal.aborted) setState({ url, data });
      } catch (thrown) {
        if (!ended.signal.aborted) setState((old) => ({ url, data: old.url === url ? old.data : undefined, error: toError(thrown) }));
      }
      if (everyMs && !ended.signal.aborted) timer = setTimeout(() => void load(), everyMs);
    };
    void load();
    return () => {
      ended.abort();
      clearTimeout(timer);
    };
  }, [url, everyMs, round]);
  const current = state.url === url ? state : {};
  return { data: current.data, error: current.error, reload: () => setRound((n) => n + 1) };
}

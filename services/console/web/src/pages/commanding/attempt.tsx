import { ApiError, post, toError } from "../../core/api";
import { setQuery } from "../../core/location";
import { Store, useStore } from "../../core/store";
import { toast } from "../../ui/toast";
import type { Submitted } from "./model";

const patienceMs = 60_000;

/** One intended send. Its body holds its key, so each try is the same request. */
export interface Attempt {
  spacecraft: string;
  url: string;
  body: object;
  what: string;
  busy?: boolean;
  /** Why nobody knows whether it was queued. */
  doubt?: Error;
}

/** The send that has no answer yet. It outlives the form and the page, so that its key is not lost. */
const open = new Store<Attempt | undefined>(undefined);

addEventListener("beforeunload", (event) => open.value && event.preventDefault());

export function useOpenAttempt(): Attempt | undefined {
  return useStore(open);
}

/** A random key. crypto.randomUUID is missing from pages that are served without TLS. */
export function newKey(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Sends, unless another send is open. It throws only if the request was certainly refused. */
export async function attempt(wanted: Attempt): Promise<void> {
  if (open.value && (open.value.busy || open.value !== wanted)) return;
  open.set({ ...wanted, busy: true });
  try {
    const answer = await post<Submitted>(wanted.url, wanted.body, AbortSignal.timeout(patienceMs));
    open.set(undefined);
    toast(`${wanted.what} ${answer.repeat ? "had already been" : "is"} queued for ${wanted.spacecraft}.`);
    const inView = location.pathname === "/commanding" && new URLSearchParams(location.search).get("spacecraft") === wanted.spacecraft;
    if (inView) setQuery({ id: answer.commands?.[0]?.id });
  } catch (thrown) {
    // The refusal of a later try says nothing of the first.
    const refused = !wanted.doubt && thrown instanceof ApiError && thrown.status >= 400 && thrown.status < 500 && thrown.status !== 408;
    open.set(refused ? undefined : { ...wanted, doubt: toError(thrown) });
    if (refused) throw thrown;
  }
}

export function UnansweredSend() {
  const unanswered = useOpenAttempt();
  if (!unanswered?.doubt) return null;
  return (
    <div class="failure commanding-doubt row" role="alert">
      <p class="grow">
        <strong>
          {unanswered.what} may have been queued for {unanswered.spacecraft}.
        </strong>{" "}
        {unanswered.doubt.message} Trying again cannot send it twice. Before you dismiss this, look for it among the recent entries.
      </p>
      <button type="button" class="primary" disabled={unanswered.busy} onClick={() => void attempt(unanswered)}>
        Try again
      </button>
      <button type="button" disabled={unanswered.busy} onClick={() => open.set(undefined)}>
        Dismiss
      </button>
    </div>
  );
}

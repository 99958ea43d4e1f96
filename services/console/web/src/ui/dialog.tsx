import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { toError } from "../core/api";
import { useSession } from "../core/session";
import { Failure } from "./notice";

/** Who asks for a change, and why. A request's body includes it. */
export interface Authorship {
  author: string;
  reason: string;
}

interface ChangeDialogProps {
  title: string;
  /** The words on the button that makes the change. */
  action: string;
  danger?: boolean;
  /** Makes the change. The dialog closes if it succeeds, and shows the error if not. */
  onSubmit: (by: Authorship, fields: FormData) => Promise<unknown>;
  onClose: () => void;
  children?: ComponentChildren;
}

/** Asks before a change, and for its reason. */
export function ChangeDialog({ title, action, danger, onSubmit, onClose, children }: ChangeDialogProps) {
  const { user } = useSession();
  const dialog = useRef<HTMLDialogElement>(null);
  const [state, setState] = useState<{ busy?: boolean; error?: Error }>({});
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const submit = (event: SubmitEvent & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    if (state.busy) return;
    const fields = new FormData(event.currentTarget);
    setState({ busy: true });
    onSubmit({ author: user, reason: String(fields.get("reason")) }, fields).then(
      () => dialog.current?.close(),
      (thrown) => setState({ error: toError(thrown) }),
    );
  };
  // A stray Enter in a text field must not do what is dangerous.
  const guard = (event: KeyboardEvent) => {
    if (danger && event.key === "Enter" && event.target instanceof HTMLInputElement) event.preventDefault();
  };
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <form onSubmit={submit} onKeyDown={guard}>
        <h2>{title}</h2>
        {children}
        <label class="field">
          Reason, logged as {user}
          <input name="reason" maxLength={1000} autocomplete="off" />
        </label>
        {state.error && <Failure error={state.error} />}
        <footer>
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button class={danger ? "danger" : "primary"} disabled={state.busy}>
            {action}
          </button>
        </footer>
      </form>
    </dialog>
  );
}

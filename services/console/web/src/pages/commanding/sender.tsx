import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { craftRoute, post, toError } from "../../core/api";
import { useSession } from "../../core/session";
import { Failure } from "../../ui/notice";
import { attempt, newKey, useOpenAttempt } from "./attempt";
import { useRoleRefusal } from "./change";
import type { Submitted } from "./model";
import { Preview } from "./preview";

/** A request as a form gives it, and a few words that name it. */
export interface Draft {
  what: string;
  body: object;
}

interface Checked extends Draft {
  answer: Submitted;
  key: string;
}

interface SenderProps {
  spacecraft: string;
  resource: "commands" | "command-files" | "transfers";
  read: (fields: FormData) => Draft | Promise<Draft>;
  children: ComponentChildren;
}

/** A form that is checked by a dry run. What is then sent is the request that was checked, with its fingerprint. */
export function Sender({ spacecraft, resource, read, children }: SenderProps) {
  const { user, database } = useSession();
  const refusal = useRoleRefusal();
  const [state, setState] = useState<{ checking?: boolean; checked?: Checked; error?: Error }>({});
  const edition = useRef(0);
  const url = craftRoute(spacecraft, [resource]);

  /** Voids the check, and returns a setter that works only until the next edit. */
  const startOver = () => {
    const mine = ++edition.current;
    setState({});
    return (next: typeof state) => mine === edition.current && setState(next);
  };
  useLayoutEffect(() => void startOver(), [database, user]);

  const check = async (form: HTMLFormElement) => {
    const show = startOver();
    show({ checking: true });
    try {
      const draft = await read(new FormData(form));
      show({ checked: { ...draft, key: newKey(), answer: await post<Submitted>(url, { ...draft.body, author: user, dry_run: true }) } });
    } catch (thrown) {
      show({ error: toError(thrown) });
    }
  };
  const send = ({ what, body, key, answer }: Checked, reason: string, confirm: boolean) => {
    const show = startOver();
    attempt({ spacecraft, url, what, body: { ...body, author: user, reason, confirm, key, fingerprint: answer.fingerprint } }).catch((thrown) =>
      show({ error: new Error(`Nothing was queued: ${toError(thrown).message}`) }),
    );
  };
  const { checking, checked, error } = state;
  const open = useOpenAttempt();
  return (
    <div class="commanding-sender">
      <form
        onInput={startOver}
        onSubmit={(event) => {
          event.preventDefault();
          void check(event.currentTarget);
        }}
      >
        <fieldset disabled={open?.busy}>
          {children}
          <div class="row">
            <button class={checked ? "" : "primary"} disabled={refusal !== undefined} title={refusal}>
              Check
            </button>
            <span class="muted">{open?.busy ? "Sending…" : checking ? "Checking…" : "A check sends nothing."}</span>
          </div>
        </fieldset>
      </form>
      {error && <Failure error={error} />}
      {checked && (
        <section key={checked.key} class="commanding-check" aria-label="Check result">
          <Preview spacecraft={spacecraft} answer={checked.answer} />
          {!checked.answer.errors && <SendControls spacecraft={spacecraft} checked={checked} onSend={(reason, confirm) => send(checked, reason, confirm)} />}
        </section>
      )}
    </div>
  );
}

function SendControls({ spacecraft, checked, onSend }: { spacecraft: string; checked: Checked; onSend: (reason: string, confirm: boolean) => void }) {
  const [confirmed, setConfirmed] = useState(false);
  const reason = useRef<HTMLInputElement>(null);
  const entries = checked.answer.commands ?? [];
  useLayoutEffect(() => reason.current?.scrollIntoView({ block: "nearest" }), []);
  const risky = entries.some((entry) => entry.needs_confirmation);
  const refusals = [useRoleRefusal(), useOpenAttempt() && "An earlier send has no answer", risky && !confirmed && "Confirm it first"];
  const refusal = refusals.find((why) => typeof why === "string");
  return (
    <>
      {risky && (
        <label class="commanding-note">
          <input type="checkbox" checked={confirmed} onChange={(event) => setConfirmed(event.currentTarget.checked)} />I confirm {checked.what} for{" "}
          <strong>{spacecraft}</strong>
        </label>
      )}
      {entries.some((entry) => entry.needs_approval) && <p class="muted">What is hazardous waits in the queue until a second person approves it.</p>}
      <div class="row">
        <input ref={reason} class="grow" aria-label="Reason for the send" placeholder="Reason, for the log" maxLength={1000} autocomplete="off" />
        <button type="button" class={risky ? "danger" : "primary"} disabled={refusal !== undefined} title={refusal} onClick={() => onSend(reason.current?.value ?? "", confirmed)}>
          Send to {spacecraft}
        </button>
      </div>
    </>
  );
}

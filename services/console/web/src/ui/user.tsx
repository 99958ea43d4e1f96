import "./user.css";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { send, toError } from "../core/api";
import { describeRoles, localName, roleOn, useSession } from "../core/session";
import { formatSpan, formatTime, parseTime, useNow } from "../core/time";
import { Badge } from "./badge";
import { Failure } from "./notice";
import { Tokens } from "./tokens";

/** A session that will end this soon says so, since it must not end in the middle of a pass. */
const warningMs = 30 * 60_000;

export function UserMenu() {
  const { account, user, spacecraft } = useSession();
  const [open, setOpen] = useState(false);
  const leftMs = parseTime(account?.expires ?? "") - useNow(10_000);
  if (!account) return null;
  if (!account.sign_in) {
    return (
      <input
        class="user"
        aria-label="Your name, for the log"
        title="Your name, for the log"
        defaultValue={user}
        maxLength={100}
        onChange={(event) => localName.set(event.currentTarget.value.trim() || user)}
      />
    );
  }
  return (
    <>
      <button type="button" class="user-button" aria-haspopup="dialog" title="Your roles and tokens, and sign-out" onClick={() => setOpen(true)}>
        <span class="name">{user}</span> <span class="muted">{roleOn(account.roles, spacecraft)}</span>
        {leftMs < warningMs && <Badge tone="caution">ends in {formatSpan(Math.max(leftMs, 0))}</Badge>}
      </button>
      {open && <AccountDialog onClose={() => setOpen(false)} />}
    </>
  );
}

function AccountDialog({ onClose }: { onClose: () => void }) {
  const { account, user } = useSession();
  const dialog = useRef<HTMLDialogElement>(null);
  const [error, setError] = useState<Error>();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  // Loading the page afresh leaves nothing of this user's in memory.
  const signOut = () =>
    void send("POST", "/auth/sign-out").then(
      () => location.assign("/"),
      (thrown) => setError(toError(thrown)),
    );
  return (
    <dialog ref={dialog} class="account" aria-label="Your account" onClose={onClose}>
      <div class="stack">
        <h2>{user}</h2>
        <dl class="facts">
          <dt>Roles</dt>
          <dd>{describeRoles(account?.roles ?? {})}</dd>
          <dt>Signed in until</dt>
          <dd class="mono">{formatTime(account?.expires)} UTC</dd>
        </dl>
        <Tokens />
        {error && <Failure title="You are still signed in" error={error} />}
        <footer>
          <button type="button" onClick={signOut}>
            Sign out
          </button>
          <button type="button" autofocus onClick={() => dialog.current?.close()}>
            Close
          </button>
        </footer>
      </div>
    </dialog>
  );
}

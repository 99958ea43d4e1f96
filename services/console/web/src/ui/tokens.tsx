import { useState } from "preact/hooks";
import { post, route, toError } from "../core/api";
import { useResource } from "../core/resource";
import { describeRoles, type Roles, roles, useSession } from "../core/session";
import { formatTime } from "../core/time";
import { Empty, Failure, Loaded } from "./notice";

interface Token {
  id: string;
  name: string;
  owner: string;
  roles: Roles;
  expires: string;
  secret?: string;
}

/** Lists, makes and revokes API tokens. */
export function Tokens() {
  const list = useResource<{ tokens: Token[] }>(route(["tokens"]));
  const [last, setLast] = useState<{ token?: Token; error?: Error }>({});
  const change = (path: string[], body?: object) =>
    void post<Token>(route(["tokens", ...path]), body)
      .then(
        (token) => setLast({ token }),
        (thrown) => setLast({ error: toError(thrown) }),
      )
      .then(list.reload);
  return (
    <>
      <h3>API tokens</h3>
      <div class="tokens">
        <Loaded resource={list}>
          {({ tokens }) => (tokens.length > 0 ? <TokenTable tokens={tokens} onRevoke={(id) => change([id, "revoke"])} /> : <Empty title="No tokens" />)}
        </Loaded>
      </div>
      <TokenForm onSubmit={(request) => change([], request)} />
      {last.error && <Failure error={last.error} />}
      {last.token?.secret && (
        <label class="field">
          Copy this token into PERIGEE_TOKEN. It cannot be shown again.
          <input class="mono" readOnly value={last.token.secret} onFocus={(event) => event.currentTarget.select()} />
        </label>
      )}
    </>
  );
}

function TokenTable({ tokens, onRevoke }: { tokens: Token[]; onRevoke: (id: string) => void }) {
  const [asked, setAsked] = useState<string>();
  return (
    <table>
      <thead>
        <tr>
          <th>Name</th>
          <th>Owner</th>
          <th>Roles</th>
          <th>Expires (UTC)</th>
          <th />
        </tr>
      </thead>
      <tbody>
        {tokens.map(({ id, name, owner, roles, expires }) => (
          <tr key={id}>
            <td class="wrap">{name}</td>
            <td class="wrap">{owner}</td>
            <td class="wrap">{describeRoles(roles)}</td>
            <td class="mono">{formatTime(expires)}</td>
            <td class="number">
              <button type="button" class={asked === id ? "danger" : undefined} onClick={() => (asked === id ? onRevoke(id) : setAsked(id))}>
                {asked === id ? "Revoke for good" : "Revoke"}
              </button>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function TokenForm({ onSubmit }: { onSubmit: (request: object) => void }) {
  const { spacecraft, can } = useSession();
  const submit = (event: SubmitEvent & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    const fields = new FormData(event.currentTarget);
    onSubmit({ name: fields.get("name"), role: fields.get("role"), spacecraft: [spacecraft], expires_in: `${Number(fields.get("days")) * 24}h` });
    event.currentTarget.reset();
  };
  return (
    <form onSubmit={submit}>
      <label class="field grow">
        Name of a new token
        <input name="name" required maxLength={100} autocomplete="off" />
      </label>
      <label class="field">
        Role on {spacecraft}
        <select name="role">
          {roles.filter(can).map((role) => (
            <option key={role}>{role}</option>
          ))}
        </select>
      </label>
      <label class="field">
        Days
        <input name="days" type="number" required min={1} max={366} defaultValue={90} />
      </label>
      <button class="primary" disabled={!spacecraft}>
        Make token
      </button>
    </form>
  );
}

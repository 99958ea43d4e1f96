import "./user.css";
import { useEffect, useState } from "preact/hooks";
import { queryString } from "../core/api";
import { useLocation } from "../core/location";
import { Failure } from "./notice";

const failures = new Map([
  ["provider", "The sign-in provider does not answer."],
  ["attempt", "The sign-in took too long, or began in another browser. Try again."],
  ["refused", "The provider did not vouch for you. Perigee's log has the reason."],
  ["no-role", "You have no role here. Ask an administrator for one."],
  ["unavailable", "Perigee cannot record a sign-in at the moment."],
]);

/** Takes the place of every page while nobody is signed in. */
export function SignIn({ providerURL, ended }: { providerURL: string | undefined; ended: boolean }) {
  const failure = failures.get(useLocation().query.get("sign_in_failed") ?? "");
  const back = failure ? "/" : location.pathname + location.search;
  useEffect(() => {
    document.title = "Sign in · Perigee";
  }, []);
  return (
    <section class="sign-in" aria-label="Sign in">
      <h1>
        <img src="/assets/icon.svg" alt="" />
        Perigee
      </h1>
      {ended && <Failure title="Your session has ended" error={new Error("This window shows no telemetry or alarms until you sign in again.")} />}
      {failure && <Failure error={new Error(failure)} />}
      {providerURL ? (
        <>
          <button type="button" class="primary" autofocus onClick={() => location.assign(providerURL + queryString({ return: back }))}>
            Sign in
          </button>
          <details>
            <summary>Use an API token</summary>
            <TokenSignIn back={back} />
          </details>
        </>
      ) : (
        <TokenSignIn back={back} />
      )}
    </section>
  );
}

function TokenSignIn({ back }: { back: string }) {
  const [error, setError] = useState<Error>();
  const signIn = async (token: string) => {
    const response = await fetch("/auth/token", { method: "POST", headers: { Authorization: `Bearer ${encodeURIComponent(token.trim())}` } }).catch(() => undefined);
    if (response?.ok) location.assign(location.origin + back);
    else setError(new Error(response?.status === 401 ? "The token is unknown, expired or revoked." : "Perigee cannot check the token at the moment."));
  };
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        void signIn(String(new FormData(event.currentTarget).get("token")));
      }}
    >
      <label class="field">
        API token
        <input name="token" type="password" required autocomplete="off" />
      </label>
      {error && <Failure error={error} />}
      <button>Sign in with the token</button>
    </form>
  );
}

import { useEffect, useState } from "preact/hooks";
import { useSession } from "../core/session";
import { Store, useStore } from "../core/store";
import { formatTime } from "../core/time";

/** Why live values are not arriving, if they are not. */
export const liveProblem = new Store<string | undefined>(undefined);

/** Makes a lost connection unmistakable, on every page. */
export function ConnectionBanner() {
  const streamProblem = useStore(liveProblem);
  const problem = useSession().fleet.error?.message ?? streamProblem;
  const lost = problem !== undefined;
  const [since, setSince] = useState(0);
  useEffect(() => {
    setSince(Date.now());
    document.body.classList.toggle("disconnected", lost);
  }, [lost]);
  return lost ? (
    <div class="banner" role="alert">
      <strong>CONNECTION LOST</strong> since {formatTime(since)} UTC. Nothing below is current. {problem}
    </div>
  ) : null;
}

import { type ComponentChildren, createContext } from "preact";
import { useContext, useEffect } from "preact/hooks";
import { route } from "./api";
import { setQuery, useLocation } from "./location";
import { type Resource, useResource } from "./resource";
import { remembered, useStore } from "./store";

export type Role = "viewer" | "operator" | "commander" | "admin";

export interface Spacecraft {
  name: string;
  database: string;
  activated: string;
}

export interface Session {
  fleet: Resource<{ spacecraft: Spacecraft[] | null }>;
  /** The spacecraft in view, and its active database version. */
  spacecraft?: string;
  database?: string;
  /** The name that changes are logged under. Send it as a request's author. */
  user: string;
  /** Whether the user has a role, or a higher one, for the spacecraft in view. */
  can: (role: Role) => boolean;
}

/** The user's name where there is no sign-in. */
export const localName = remembered("name", "operator");

const SessionContext = createContext<Session>({ fleet: { reload: () => undefined }, user: "", can: () => false });

export function useSession(): Session {
  return useContext(SessionContext);
}

export function SessionProvider({ children }: { children: ComponentChildren }) {
  const fleet: Session["fleet"] = useResource(route(["spacecraft"]), { everyMs: 2000 });
  const named = useLocation().query.get("spacecraft");
  const craft = fleet.data?.spacecraft?.find((s) => named === null || s.name === named);
  const user = useStore(localName);
  // The address names the spacecraft, so that a change to the fleet cannot switch it.
  useEffect(() => {
    if (craft && named === null) setQuery({ spacecraft: craft.name });
  }, [craft?.name, named]);
  const session: Session = { fleet, spacecraft: craft?.name, database: craft?.database, user, can: () => true };
  return <SessionContext.Provider value={session}>{children}</SessionContext.Provider>;
}

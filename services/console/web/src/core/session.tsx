import { type ComponentChildren, createContext } from "preact";
import { useContext, useEffect } from "preact/hooks";
import { route, signedOut } from "./api";
import { setQuery, useLocation } from "./location";
import { type Resource, useResource } from "./resource";
import { remembered, useStore } from "./store";

/** Each role includes those before it. */
export const roles = ["viewer", "operator", "commander", "admin"] as const;
export type Role = (typeof roles)[number];

/** A role for each spacecraft's name, or for "*". */
export type Roles = Record<string, Role>;

/** Who is signed in. With sign_in and no user, nobody is. */
export interface Account {
  sign_in: boolean;
  sign_in_url?: string;
  user?: string;
  roles: Roles;
  expires?: string;
}

export function roleOn(held: Roles, spacecraft = "*"): Role | undefined {
  return roles.findLast((role) => role === held[spacecraft] || role === held["*"]);
}

export function describeRoles(held: Roles): string {
  const parts = Object.entries(held).map(([name, role]) => `${role} on ${name === "*" ? "every spacecraft" : name}`);
  return parts.join(", ") || "none";
}

export interface Spacecraft {
  name: string;
  database: string;
  activated: string;
}

export interface Session {
  /** Undefined until Perigee has answered. */
  account?: Account;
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
  const { data: account, error, reload } = useResource<Account>(route(["session"]), { everyMs: 5000 });
  useEffect(() => signedOut.subscribe(reload), []);
  const admitted = account ? !account.sign_in || account.user !== undefined : error !== undefined;
  const fleet: Session["fleet"] = useResource(admitted ? route(["spacecraft"]) : undefined, { everyMs: 2000 });
  const named = useLocation().query.get("spacecraft");
  const craft = fleet.data?.spacecraft?.find((s) => named === null || s.name === named);
  const chosenName = useStore(localName);
  const user = account?.user ?? chosenName;
  const held = roleOn(account?.roles ?? {}, craft?.name);
  const can = (role: Role) => held !== undefined && roles.indexOf(held) >= roles.indexOf(role);
  // The address names the spacecraft, so that a change to the fleet cannot switch it.
  useEffect(() => {
    if (craft && named === null) setQuery({ spacecraft: craft.name });
  }, [craft?.name, named]);
  const session: Session = { account, fleet, spacecraft: craft?.name, database: craft?.database, user, can };
  return <SessionContext.Provider value={session}>{children}</SessionContext.Provider>;
}

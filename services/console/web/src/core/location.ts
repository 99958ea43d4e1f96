import { type Query, queryString } from "./api";
import { Store, useStore } from "./store";

/** Where the console is. All of a view is in its address, so that it can be shared. */
export interface Location {
  page: string;
  query: URLSearchParams;
}

function read(): Location {
  return { page: location.pathname.slice(1) || "fleet", query: new URLSearchParams(location.search) };
}

const current = new Store(read());
addEventListener("popstate", () => current.set(read()));

export function useLocation(): Location {
  return useStore(current);
}

/** The address of a page, for the spacecraft in view unless the query names another. */
export function href(page: string, query: Query = {}): string {
  return `/${page}${queryString({ spacecraft: current.value.query.get("spacecraft") ?? undefined, ...query })}`;
}

export function navigate(address: string, replace = false): void {
  history[replace ? "replaceState" : "pushState"](null, "", address);
  current.set(read());
}

/** Changes some of the query. It replaces the history's entry unless push is set. */
export function setQuery(changes: Query, push = false): void {
  const { page, query } = current.value;
  const kept = Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name)]));
  navigate(href(page, { ...kept, ...changes }), !push);
}

// A plain link to a page of the console does not load the app again.
addEventListener("click", (event) => {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  const plain = event.button === 0 && !event.ctrlKey && !event.metaKey && !event.shiftKey && !event.defaultPrevented;
  if (plain && link?.origin === location.origin && /^\/\w*$/.test(link.pathname) && !link.target && !link.hasAttribute("download")) {
    event.preventDefault();
    navigate(link.href);
  }
});

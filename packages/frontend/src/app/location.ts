import { useSyncExternalStore } from "react";

// Routes live in the URL's fragment, because paths such as `/<agent>` belong to the API. So does
// the query: a sign-in link has a key there, which must not be sent to a server.

function subscribe(listener: () => void): () => void {
  addEventListener("hashchange", listener);
  return () => removeEventListener("hashchange", listener);
}

function parse(hash: string): { path: string; query: URLSearchParams } {
  const [, path = "", query = ""] = /^#?\/?([^?]*)\??(.*)$/.exec(hash) ?? [];
  return { path: `/${path}`, query: new URLSearchParams(query) };
}

export function currentLocation(): ReturnType<typeof parse> {
  return parse(location.hash);
}

export function useLocation(): ReturnType<typeof parse> {
  return parse(useSyncExternalStore(subscribe, () => location.hash));
}

export function navigate(to: string, { replace = false } = {}): void {
  history[replace ? "replaceState" : "pushState"](null, "", `#${to}`);
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** Sets one parameter of the current route. An empty value removes it. */
export function setQuery(name: string, value: string): void {
  const { path, query } = currentLocation();
  if (value) query.set(name, value);
  else query.delete(name);
  navigate(query.size > 0 ? `${path}?${query}` : path, { replace: true });
}

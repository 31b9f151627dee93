import { currentLocation, navigate } from "./location.ts";
import { createStore } from "./store.ts";

/** The key of a sign-in link, until the sign-in page has dealt with it. */
export const linkedKey = createStore<string | undefined>(undefined);

/** Takes the key out of the address bar before anything is drawn or fetched. */
export function watchForLinkedKey(): void {
  const take = (): void => {
    const { path, query } = currentLocation();
    const key = query.get("key");
    if (path !== "/sign-in" || !key) return;
    linkedKey.set(key);
    navigate("/sign-in", { replace: true });
  };
  take();
  addEventListener("hashchange", take);
}

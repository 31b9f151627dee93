import { currentLocation, navigate } from "./location.ts";
import { createStore } from "./store.ts";

/** The API key from a sign-in link, kept until the sign-in page has used it. */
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

import { Faregate, type SignedIn } from "@faregate/client";
import { readStorage, writeStorage } from "../app/storage.ts";
import { API_URL, identity, signIn } from "./identity.ts";

/** A client with no key, whoever is signed in. */
export const anonymous = new Faregate({ baseUrl: API_URL, maxRetries: 1 });

export async function signInWithCode({ api_key, key_id }: SignedIn): Promise<void> {
  await signIn(api_key);
  writeStorage("localStorage", "sign-in", `${key_id} ${api_key}`);
}

// A key from a mailed code is for this browser alone, so it is revoked when the browser drops it.
// If that fails, it still expires.
identity.subscribe(() => {
  const [id, apiKey] = readStorage("localStorage", "sign-in")?.split(" ") ?? [];
  if (!id || apiKey === readStorage("localStorage", "key")) return;
  writeStorage("localStorage", "sign-in", undefined);
  new Faregate({ baseUrl: API_URL, apiKey, maxRetries: 1 }).keys.revoke(id).catch(() => {});
});

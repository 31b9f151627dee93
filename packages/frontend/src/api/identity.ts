import { ApiError, Faregate } from "@faregate/client";
import { readStorage, writeStorage } from "../app/storage.ts";
import { createStore } from "../app/store.ts";

/** A deploy writes the API's address into the page, so that one build serves every stage. */
const deployedUrl = document.querySelector<HTMLMetaElement>('meta[name="faregate-api"]')?.content;

export const API_URL: string = (
  deployedUrl ||
  import.meta.env.VITE_API_URL ||
  location.origin
).replace(/\/+$/, "");

export type Role = "visitor" | "account" | "admin";

export interface Identity {
  role: Role;
  key: string | undefined;
  client: Faregate;
  /** The API stopped taking the key that was in use. */
  revoked?: true;
}

function identityOf(role: Role, key?: string): Identity {
  // Few retries: a person is waiting, and has a button to try again.
  return { role, key, client: new Faregate({ baseUrl: API_URL, apiKey: key, maxRetries: 1 }) };
}

function restore(): Identity {
  const adminKey = readStorage("sessionStorage", "admin-key");
  if (adminKey) return identityOf("admin", adminKey);
  const key = readStorage("localStorage", "key");
  return identityOf(key ? "account" : "visitor", key);
}

export const identity = createStore(restore());

export function api(): Faregate {
  return identity.get().client;
}

/** Finds out whose key it is, or throws. The admin key is kept only as long as the tab. */
export async function signIn(key: string): Promise<void> {
  const { client } = identityOf("account", key);
  try {
    await client.account.get();
    writeStorage("sessionStorage", "admin-key", undefined);
    writeStorage("localStorage", "key", key);
    identity.set(identityOf("account", key));
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 403)) throw error;
    if (error.code === "key_restricted") throw error;
    await client.admin.accounts({ limit: 1 });
    writeStorage("sessionStorage", "admin-key", key);
    identity.set(identityOf("admin", key));
  }
}

export function signOut(reason?: { revoked: true }): void {
  writeStorage("sessionStorage", "admin-key", undefined);
  writeStorage("localStorage", "key", undefined);
  identity.set({ ...identityOf("visitor"), ...reason });
}

// Another tab signed in or out.
addEventListener("storage", () => {
  const next = restore();
  if (next.key !== identity.get().key) identity.set(next);
});

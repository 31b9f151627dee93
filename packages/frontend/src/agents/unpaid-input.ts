import { identity } from "../api/identity.ts";
import { readStorage, writeStorage } from "../app/storage.ts";

// What was last sent as a trial, or was refused. The tab keeps it, so that the form is still
// filled in when the buyer comes back from signing in and paying.

const NAME = "unpaid-input";

export function keepInput(agent: string, input: unknown): void {
  writeStorage("sessionStorage", NAME, JSON.stringify({ agent, input }));
}

export function keptInput(agent: string): unknown {
  const kept = JSON.parse(readStorage("sessionStorage", NAME) ?? "{}");
  return kept.agent === agent ? kept.input : undefined;
}

export function forgetInput(): void {
  writeStorage("sessionStorage", NAME, undefined);
}

// It passes from a visitor to the account that they sign in to, and never on from an account.
let { key } = identity.get();
identity.subscribe(() => {
  if (key !== undefined && key !== identity.get().key) forgetInput();
  key = identity.get().key;
});

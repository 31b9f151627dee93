import { randomUUID } from "node:crypto";
import type * as Wire from "@faregate/metadata";
import type { Ports } from "../../ports/ports.ts";
import { ApiError, forbidden } from "../../shared/api-error.ts";
import { fingerprint } from "../../shared/ids.ts";
import { createAccount } from "../accounts/create-account.ts";
import type { KeyPorts } from "../accounts/manage-keys.ts";
import { showAccount } from "../accounts/show-account.ts";
import { type QuotaPorts, takeQuota } from "./take-quota.ts";

type SignUpPorts = Pick<Ports, "config"> & KeyPorts & QuotaPorts;

export async function signUp(
  ports: SignUpPorts,
  visitor: string,
  { name, email }: Wire.SignUp,
): Promise<Wire.NewAccount> {
  await admitSignUp(ports, visitor);
  const profile = { name: name ?? email ?? "New account", email, plan: null, limits: {} };
  const { credits } = ports.config.signup;
  const { account, secret } = await createAccount(ports, { ...profile, credits });
  return { ...showAccount(account, ports.config), api_key: secret };
}

/** Counts a new account against the visitor, or throws why there can be none. */
export async function admitSignUp(ports: SignUpPorts, visitor: string): Promise<void> {
  const { enabled, ...limits } = ports.config.signup;
  if (!enabled)
    throw forbidden("Sign-up is off. Ask the operator for an account.", {
      code: "signup_off",
    });
  const id = fingerprint(randomUUID());
  const quota = await takeQuota(ports, { what: "signup", visitor, id, limits });
  if ("full" in quota) {
    const message = `There have been too many sign-ups ${quota.full === "address" ? "from this address " : ""}today. Try again later.`;
    throw new ApiError("rate_limit_error", message, {
      code: "signup_limit_reached",
      retryAfterSeconds: quota.retryAfterSeconds,
    });
  }
}

import { randomUUID } from "node:crypto";
import type * as Wire from "@faregate/metadata";
import type { Ports } from "../../ports/ports.ts";
import { ApiError } from "../../shared/api-error.ts";
import { fingerprint } from "../../shared/ids.ts";
import { createAccount } from "../accounts/create-account.ts";
import { showAccount } from "../accounts/show-account.ts";
import { takeQuota } from "./take-quota.ts";

export async function signUp(
  ports: Ports,
  visitor: string,
  { name, email }: Wire.SignUp,
): Promise<Wire.NewAccount> {
  const { enabled, credits, ...limits } = ports.config.signup;
  if (!enabled)
    throw new ApiError("permission_error", "Sign-up is off. Ask the operator for an account.", {
      code: "signup_off",
    });
  const taken = await takeQuota(ports, {
    what: "signup",
    visitor,
    id: fingerprint(randomUUID()),
    limits,
  });
  if ("full" in taken) {
    const message = `There have been too many sign-ups ${taken.full === "address" ? "from this address " : ""}today. Try again later.`;
    throw new ApiError("rate_limit_error", message, {
      code: "signup_limit_reached",
      retryAfterSeconds: taken.retryAfterSeconds,
    });
  }
  const profile = { name: name ?? email ?? "New account", email, plan: null, limits: {} };
  const { account, secret } = await createAccount(ports, { ...profile, credits });
  return { ...showAccount(account, ports.config), api_key: secret };
}

import * as Wire from "@faregate/metadata";
import type { Ports } from "../../../ports/ports.ts";
import { getAccount } from "../../../usecases/accounts/get-account.ts";
import { linkEmail, showEmail, unlinkEmail } from "../../../usecases/accounts/verified-email.ts";
import { sendCode, verifyCode } from "../../../usecases/onboarding/sign-in.ts";
import { type Incoming, type Route, route } from "../http/route.ts";
import type { HttpSettings } from "../http/server.ts";
import { visitorOf } from "../http/visitor.ts";

export function signInRoutes(ports: Ports, { adminKey }: HttpSettings): Route[] {
  // `visitorOf` refuses when there is no admin key, so a code is never hashed with an empty secret.
  const requester = ({ address }: Incoming): { visitor: string; secret: string } => ({
    visitor: visitorOf(address, adminKey),
    secret: adminKey ?? "",
  });
  const accountIdIn = async ({ param }: Incoming): Promise<string> =>
    (await getAccount(ports, param("id"))).id;

  return [
    route("POST", "/v1/auth/code", {
      summary: "Mail a sign-in code. With a key, the code verifies the address for that account",
      access: "anyone",
      optionalKey: true,
      body: Wire.RequestCode,
      status: 202,
      reply: Wire.Challenge,
      handle: (call) => sendCode(ports, requester(call), call.body.email, call.key),
    }),
    route("POST", "/v1/auth/verify", {
      summary: "Exchange a mailed code for a key that expires",
      access: "anyone",
      body: Wire.VerifyCode,
      reply: Wire.SignedIn,
      handle: (call) => verifyCode(ports, requester(call), call.body),
    }),
    route("GET", "/v1/account/email", {
      summary: "Get the verified address that opens your account",
      reply: Wire.AccountEmail,
      handle: ({ account }) => showEmail(ports, account.id),
    }),
    route("GET", "/v1/admin/accounts/:id/email", {
      summary: "Get an account's verified address",
      access: "admin",
      reply: Wire.AccountEmail,
      handle: async (call) => showEmail(ports, await accountIdIn(call)),
    }),
    route("PUT", "/v1/admin/accounts/:id/email", {
      summary: "Vouch for an address, so that it opens the account",
      access: "admin",
      body: Wire.RequestCode,
      reply: Wire.AccountEmail,
      async handle(call): Promise<Wire.AccountEmail> {
        const accountId = await accountIdIn(call);
        await linkEmail(ports, accountId, call.body.email);
        return showEmail(ports, accountId);
      },
    }),
    route("DELETE", "/v1/admin/accounts/:id/email", {
      summary: "Remove an account's verified address, and end its sign-ins",
      access: "admin",
      handle: async (call) => unlinkEmail(ports, await accountIdIn(call)),
    }),
  ];
}

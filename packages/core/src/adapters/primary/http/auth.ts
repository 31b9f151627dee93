import { createHmac, timingSafeEqual } from "node:crypto";
import type { Account } from "../../../domain/account/account.ts";
import { type ApiKey, hashOf } from "../../../domain/account/api-key.ts";
import type { Ports } from "../../../ports/ports.ts";
import { ApiError, forbidden } from "../../../shared/api-error.ts";
import { authenticate, checkKey } from "../../../usecases/accounts/manage-keys.ts";
import type { Incoming, RouteDescription } from "./route.ts";

/** Lets the request through to the route, or throws. */
export async function authorize(
  ports: Ports,
  adminKey: string | undefined,
  { access, optionalKey }: RouteDescription,
  { request, url, param }: Incoming,
): Promise<{ account?: Account; accountId?: string; key?: ApiKey }> {
  if (access === "anyone" && !(optionalKey && secretIn(request))) return {};
  const token = url.searchParams.get("token");
  if (access === "reader" && token !== null) {
    return { accountId: readToken(adminKey, token, param("id"), ports.now()) };
  }
  const secret = secretIn(request);
  if (!secret) {
    throw new ApiError(
      "authentication_error",
      'Send an API key, as "Authorization: Bearer <key>" or "x-api-key: <key>".',
    );
  }
  if (access === "admin" && !adminKey) {
    throw forbidden("The admin routes are off, because no admin key is set.");
  }
  if (adminKey && timingSafeEqual(Buffer.from(hashOf(secret)), Buffer.from(hashOf(adminKey)))) {
    if (access === "admin") return {};
    throw forbidden("The admin key has no account. Use an account's API key.");
  }
  // Polls are most of the traffic, and need only know whose key it is.
  const { key, account } =
    access === "account"
      ? await authenticate(ports, secret)
      : { key: await checkKey(ports, secret), account: undefined };
  if (access === "admin") throw forbidden("This route needs the admin key.");
  return { account, accountId: key.accountId, key };
}

function secretIn({ headers }: Request): string | null {
  const bearer = /^bearer\s+(.+)$/i.exec(headers.get("authorization") ?? "")?.[1];
  return bearer ?? headers.get("x-api-key");
}

/** Lets its holder read one run or session for a while. Unlike an API key, it may go in a URL. */
export function issueToken(
  adminKey: string | undefined,
  accountId: string,
  subject: string,
  expiresAt: number,
): string {
  const claims = `${accountId}.${expiresAt}`;
  return `${claims}.${signatureOf(adminKey, claims, subject)}`;
}

/** The id of the account that the token reads for, if it is for this subject and still valid. */
function readToken(
  adminKey: string | undefined,
  token: string,
  subject: string,
  now: number,
): string {
  const [accountId = "", expiresAt, signature = ""] = token.split(".");
  const expected = Buffer.from(signatureOf(adminKey, `${accountId}.${expiresAt}`, subject));
  const given = Buffer.from(signature);
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) {
    throw new ApiError("authentication_error", "The token is not valid for this address.");
  }
  if (Number(expiresAt) <= now) {
    throw new ApiError("authentication_error", "The token has expired. Ask for a new one.", {
      code: "token_expired",
    });
  }
  return accountId;
}

function signatureOf(adminKey: string | undefined, claims: string, subject: string): string {
  if (!adminKey) throw forbidden("Tokens are off, because no admin key is set.");
  return createHmac("sha256", adminKey).update(`read ${subject} ${claims}`).digest("base64url");
}

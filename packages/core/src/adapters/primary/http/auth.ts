import { createHmac, timingSafeEqual } from "node:crypto";
import { type ApiKey, hashOf } from "../../../domain/account/api-key.ts";
import { type Caller, keyRestricted } from "../../../domain/account/restriction.ts";
import type { Ports } from "../../../ports/ports.ts";
import { ApiError, forbidden } from "../../../shared/api-error.ts";
import {
  authenticate,
  checkKey,
  checkKeyByHash,
  requireMadeBy,
} from "../../../usecases/accounts/authenticate.ts";
import { takesRestrictedKeys } from "./restricted-routes.ts";
import type { Incoming, RouteDescription } from "./route.ts";

/** Lets the request through to the route, or throws. */
export async function authorize(
  ports: Ports,
  adminKey: string | undefined,
  route: RouteDescription,
  { request, url, param }: Incoming,
): Promise<{ account?: Caller; accountId?: string; key?: ApiKey }> {
  const { access, optionalKey, path } = route;
  if (access === "anyone" && !(optionalKey && secretIn(request))) return {};
  const token = url.searchParams.get("token");
  if (access === "reader" && token !== null) {
    const { accountId, keyHash } = readToken(adminKey, token, param("id"), ports.now());
    if (keyHash) await checkKeyByHash(ports, accountId, keyHash);
    return { accountId };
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
  const account = access === "account" ? await authenticate(ports, secret) : undefined;
  const key = account?.key ?? (await checkKey(ports, secret));
  if (access === "admin") throw forbidden("This route needs the admin key.");
  if (key.restriction) {
    if (!takesRestrictedKeys(route, ports.config))
      throw keyRestricted("use this route. It can start and read its own runs and sessions");
    const what = path.startsWith("/v1/sessions/") ? "session" : "run";
    if (path.includes("/:id")) await requireMadeBy(ports, key, what, param("id"));
  }
  return { account, accountId: key.accountId, key };
}

function secretIn({ headers }: Request): string | null {
  const bearer = /^bearer\s+(.+)$/i.exec(headers.get("authorization") ?? "")?.[1];
  return bearer ?? headers.get("x-api-key");
}

/**
 * Lets its holder read one run or session for a while. Unlike an API key, it may go in a URL. One that
 * a restricted key asked for names that key, and ends with it.
 */
export function issueToken(
  adminKey: string | undefined,
  accountId: string,
  subject: string,
  expiresAt: number,
  key?: ApiKey,
): string {
  const claims = [accountId, expiresAt, ...(key?.restriction ? [key.hash] : [])].join(".");
  return `${claims}.${signatureOf(adminKey, claims, subject)}`;
}

/** Whom the token reads for, if it is for this subject and still valid. */
function readToken(
  adminKey: string | undefined,
  token: string,
  subject: string,
  now: number,
): { accountId: string; keyHash?: string } {
  const claims = token.split(".");
  const signature = claims.pop() ?? "";
  const [accountId = "", expiresAt, keyHash] = claims;
  const expected = Buffer.from(signatureOf(adminKey, claims.join("."), subject));
  const given = Buffer.from(signature);
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) {
    throw new ApiError("authentication_error", "The token is not valid for this address.");
  }
  if (Number(expiresAt) <= now) {
    throw new ApiError("authentication_error", "The token has expired. Ask for a new one.", {
      code: "token_expired",
    });
  }
  return { accountId, keyHash };
}

function signatureOf(adminKey: string | undefined, claims: string, subject: string): string {
  if (!adminKey) throw forbidden("Tokens are off, because no admin key is set.");
  return createHmac("sha256", adminKey).update(`read ${subject} ${claims}`).digest("base64url");
}

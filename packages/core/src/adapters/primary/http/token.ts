import { createHmac, timingSafeEqual } from "node:crypto";
import { ApiError, forbidden } from "../../../shared/api-error.ts";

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
export function readToken(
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

import * as z from "zod";
import { Account } from "./account.ts";
import { Time } from "./fields.ts";

export const RequestCode = z.strictObject({
  email: z.string().trim().max(254).check(z.email("Must be an email address")),
});
export type RequestCode = z.infer<typeof RequestCode>;

export const Challenge = z.object({
  challenge: z.string().describe("Send it back with the code"),
  expires_at: Time,
});
export type Challenge = z.infer<typeof Challenge>;

export const VerifyCode = z.strictObject({
  challenge: z.string().max(500),
  code: z
    .string()
    .trim()
    .regex(/^\d{6}$/, "Must be the six digits from the mail"),
});
export type VerifyCode = z.infer<typeof VerifyCode>;

export const SignedIn = z.object({
  api_key: z.string().describe("Shown only here"),
  key_id: z.string().describe("Revoke this key to sign out"),
  expires_at: Time,
  account: Account,
});
export type SignedIn = z.infer<typeof SignedIn>;

export const AccountEmail = z.object({
  email: z.string().nullable().describe("Null until an address is verified"),
  verified_at: Time.nullable(),
});
export type AccountEmail = z.infer<typeof AccountEmail>;

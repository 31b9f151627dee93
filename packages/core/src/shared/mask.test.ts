import { expect, it } from "vitest";
import { maskQuotes, maskSecrets, secretsIn } from "./mask.ts";

const data = {
  prompt: "I am Zofia (zofia@example.com), and my landlord has not returned the deposit of 4200.",
  context: { topic: "eviction", note: "私の住所は東京です" },
};

it.each([
  ["The database is down, and has no replica.", "The database is down, and has no replica."],
  [
    "Cannot read properties of undefined (reading 'id')",
    "Cannot read properties of undefined (reading 'id')",
  ],
  [`Cannot parse "${data.prompt}"`, 'Cannot parse "… (…), …."'],
  ["No account for ZOFIA@EXAMPLE.COM", "No account for …"],
  ["GET /users/Zofia/files gave 404", "GET /… gave 404"],
  ["Amount 4200 is too high", "Amount … is too high"],
  ['Unexpected token, "my landlord has no"... is not JSON', 'Unexpected token, "…"... is not JSON'],
  ["Unknown topic: eviction", "Unknown topic: …"],
  ["Bad address 私の住所", "Bad address …"],
  ["找不到私の住所", "找不到…"],
  ['Got "Hello\\nZofia"', 'Got "Hello …"'],
  ["GET /?q=x%20zofia%40example.com", "GET /?q=x …"],
])("masks the quotations in %j", (message, masked) => {
  expect(maskQuotes(message, data)).toBe(masked);
});

it("masks the environment's secrets, and what looks like a credential", () => {
  const secrets = secretsIn({ CRM_TOKEN: "plain-words", HOME: "/home/app", NO_KEY: "" });
  const text =
    "plain-words /home/app postgres://app:pw@db/x Bearer abc.def ?api_key=abc&page=2 sk-proj-12345678";
  expect(maskSecrets(text, secrets)).toBe(
    "[secret] /home/app postgres://[secret]@db/x Bearer [secret] ?api_key=[secret]&page=2 [secret]",
  );
});

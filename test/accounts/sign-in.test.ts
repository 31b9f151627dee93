import { createApi } from "@faregate/core/app/api";
import { findAccountByEmail } from "@faregate/core/usecases/accounts/verified-email";
import { expect, it } from "vitest";
import { caller } from "../support/http.ts";
import { ADMIN_KEY, testStack } from "../support/stack.ts";

const ADA = "ada@example.com";
const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

async function shop(config = {}) {
  const stack = await testStack({ mail: true, config });
  const anyone = caller(stack.url, undefined);
  const api = createApi(stack.ports, { adminKey: ADMIN_KEY });
  async function ask(email, who = anyone) {
    const { status, body } = await who.post("/v1/auth/code", { email });
    expect(status).toBe(202);
    return { challenge: body.challenge, code: stack.codeFor(email.trim().toLowerCase()) };
  }
  const verify = (body) => anyone.post("/v1/auth/verify", body);
  async function signIn(email, who = anyone) {
    const { status, body } = await verify(await ask(email, who));
    expect(status).toBe(200);
    return Object.assign(caller(stack.url, body.api_key), { id: body.account.id, reply: body });
  }
  /** A visitor as the gateway would report them. The request stays in this process. */
  const from = (address) =>
    caller(stack.url, undefined, async (url, init) =>
      api.fetch(new Request(url, init), { address }),
    );
  return Object.assign(stack, { anyone, ask, verify, signIn, from });
}

const wrong = ({ challenge, code }, by = 1) => ({
  challenge,
  code: String((Number(code) + by) % 1e6).padStart(6, "0"),
});
const outcome = ({ status, body }) => body.error?.code ?? status;
const statusOf = async (who) => (await who.get("/v1/account")).status;

it("makes an account for a new address, and opens the same one however it is typed later", async () => {
  const stack = await shop({ signup: { credits: 3 } });
  expect((await stack.anyone.get("/v1/catalog")).body.email_sign_in).toBe(true);
  const first = await stack.signIn(ADA);
  const run = await first.run("/assistant", { prompt: "Hi" });
  const second = await stack.signIn(" Ada@Example.COM ");
  expect(second.id).toBe(first.id);
  expect(second.reply.account.credits.available).toBe(2);
  expect(await second.all("/v1/runs")).toMatchObject([{ id: run.id }]);
  expect((await second.get("/v1/account/email")).body.email).toBe(ADA);

  await second.delete(`/v1/keys/${first.reply.key_id}`);
  expect([await statusOf(first), await statusOf(second)]).toEqual([401, 200]);
  stack.skip(30 * DAY);
  expect(outcome(await second.get("/v1/account"))).toBe("key_expired");
  expect(outcome(await second.get(`/agent/${run.id}`))).toBe("key_expired");
});

it("takes a code once, when it is sent many times at once", async () => {
  const { ask, verify } = await shop();
  const asked = await ask(ADA);
  const replies = await Promise.all(Array.from({ length: 20 }, () => verify(asked)));
  expect(replies.map(outcome).sort()).toEqual([200, ...Array(19).fill("code_expired")]);
});

it("counts every try, also of those made at once, and ends a code after five or ten minutes", async () => {
  const stack = await shop();
  const { ask, verify } = stack;
  const guessed = await ask(ADA);
  const replies = await Promise.all(
    Array.from({ length: 20 }, (_, index) => verify(wrong(guessed, index + 1))),
  );
  expect(replies.filter((reply) => outcome(reply) === "wrong_code")).toHaveLength(4);
  expect(outcome(await verify(guessed))).toBe("code_expired");

  const mistyped = await ask(ADA);
  for (let tries = 0; tries < 4; tries++) await verify(wrong(mistyped));
  expect(outcome(await verify(mistyped))).toBe(200);

  const late = await ask(ADA);
  stack.skip(10 * MINUTE);
  expect(outcome(await verify(late))).toBe("code_expired");
});

it("binds a code to its address, and keeps neither in the table or the log", async () => {
  const stack = await shop();
  const { challenge, code } = await stack.ask("eve@example.com");
  const kept = (await stack.storedText()) + JSON.stringify(stack.logs);
  expect(kept).not.toContain("eve@");
  expect(kept).not.toMatch(new RegExp(`\\b${code}\\b`));
  const forAda = challenge.slice(0, 37) + Buffer.from(ADA).toString("base64url");
  expect(outcome(await stack.verify({ challenge: forAda, code }))).toBe("wrong_code");
  expect(outcome(await stack.verify({ challenge: "nonsense", code }))).toBe("code_expired");
  expect((await stack.verify({ challenge, code: "12" })).body.error.param).toBe("code");
  for (const email of ["ada", `${ADA}\r\nBcc: eve@example.com`, `${ADA}, eve@example.com`])
    expect((await stack.anyone.post("/v1/auth/code", { email })).body.error.param).toBe("email");
});

it("does the same for a known address as for an unknown one, even with sign-up off", async () => {
  const stack = await shop({ signup: { enabled: false } });
  await stack.admin.request("PUT", `/v1/admin/accounts/${stack.user.id}/email`, { email: ADA });
  stack.calls.length = 0;
  const [known, unknown] = [await stack.ask(ADA), await stack.ask("bob@example.com")];
  expect(known.challenge).toHaveLength(unknown.challenge.length);
  expect(new Set(stack.mails.map(({ text }) => text.replace(/\d{6}/, ""))).size).toBe(1);
  expect(JSON.stringify(stack.calls)).not.toContain("email#");
  expect((await stack.verify(wrong(known))).body.error).toEqual(
    (await stack.verify(wrong(unknown))).body.error,
  );
  expect((await stack.verify(known)).body.account.id).toBe(stack.user.id);
  expect(outcome(await stack.verify(unknown))).toBe("signup_off");
});

it("limits sends per address and per visitor, and lets no one visitor lock an address out", async () => {
  const stack = await shop({ signIn: { perEmail: 4, perVisitor: 3 } });
  const send = (visitor, email) => stack.from(visitor).post("/v1/auth/code", { email });
  const burst = async (visitor, emails) =>
    (await Promise.all(emails.map((email) => send(visitor, email)))).map(outcome).sort();
  expect(await burst("192.0.2.1", [ADA, ADA, ADA])).toEqual([202, 202, "too_many_codes"]);
  expect(await burst("192.0.2.1", ["b@example.com", "c@example.com"])).toEqual([
    202,
    "too_many_codes",
  ]);
  // Codes that were used do not count against the address.
  for (let times = 0; times < 3; times++) await stack.signIn(ADA, stack.from("192.0.2.2"));
  expect(await burst("192.0.2.3", [ADA, ADA])).toEqual([202, 202]);
  const refused = await send("192.0.2.4", ADA);
  expect([refused.status, refused.headers.has("retry-after")]).toEqual([429, true]);
  expect(stack.mails).toHaveLength(8);
  stack.skip(DAY);
  expect(await burst("192.0.2.1", [ADA])).toEqual([202]);
});

it("counts a new address as a sign-up, and makes one account when two codes race", async () => {
  const stack = await shop({ signup: { credits: 3, perAddress: 2 } });
  const asked = [await stack.ask(ADA), await stack.ask(ADA)];
  const [one, other] = await Promise.all(asked.map(stack.verify));
  expect(one.body.account).toEqual(other.body.account);
  expect(one.body.account.credits.available).toBe(3);
  expect(await stack.admin.all("/v1/admin/accounts")).toHaveLength(2);
  await stack.anyone.post("/v1/signup");
  expect(outcome(await stack.verify(await stack.ask("b@example.com")))).toBe(
    "signup_limit_reached",
  );
  expect((await stack.signIn(ADA)).id).toBe(one.body.account.id);
});

it("gives nothing to someone who signed up with another person's address", async () => {
  const stack = await shop({ signup: { credits: 3 } });
  const squatted = (await stack.anyone.post("/v1/signup", { email: ADA })).body;
  const eve = caller(stack.url, squatted.api_key);
  const evesChallenge = (await stack.ask(ADA, eve)).challenge;
  expect(stack.mails[0].subject).toContain("add this address");
  expect(await findAccountByEmail(stack.ports, ADA)).toBeUndefined();

  const ada = await stack.signIn(ADA);
  const run = await ada.run("/assistant", { prompt: "Private" });
  expect(ada.id).not.toBe(squatted.id);
  expect((await eve.get(`/v1/runs/${run.id}`)).status).toBe(404);
  expect((await eve.get("/v1/account/email")).body.email).toBeNull();
  expect(await eve.all("/v1/keys")).toHaveLength(1);
  const code = stack.codeFor(ADA);
  expect(outcome(await stack.verify({ challenge: evesChallenge, code }))).toBe("wrong_code");
  // Even the right code moves no address that opens an account.
  expect(outcome(await stack.verify(await stack.ask(ADA, eve)))).toBe("email_taken");
  expect((await stack.signIn(ADA)).id).toBe(ada.id);
});

it("lets a key's holder verify an address and change it, which ends the old one's sign-ins", async () => {
  const stack = await shop();
  const { user } = stack;
  expect((await stack.signIn(ADA, user)).id).toBe(user.id);
  const old = await stack.signIn(ADA);
  expect(old.id).toBe(user.id);

  const moved = await stack.signIn("new@example.com", user);
  expect(stack.mails.at(-1)).toMatchObject({
    to: ADA,
    subject: expect.stringMatching(/no longer/),
  });
  expect(await Promise.all([old, moved, user].map(statusOf))).toEqual([401, 200, 200]);
  expect((await stack.signIn(ADA)).id).not.toBe(user.id);

  const stolen = (await user.post("/v1/keys")).body;
  const thief = caller(stack.url, stolen.api_key);
  const asked = await stack.ask("eve@example.com", thief);
  await user.delete(`/v1/keys/${stolen.id}`);
  expect(outcome(await stack.verify(asked))).toBe("code_expired");
  expect((await thief.post("/v1/auth/code", { email: ADA })).status).toBe(401);
  expect((await user.get("/v1/account/email")).body.email).toBe("new@example.com");
});

it("lets the operator move an address, and removes it whole", async () => {
  const stack = await shop();
  const { admin, user } = stack;
  const other = await stack.account();
  const path = ({ id }) => `/v1/admin/accounts/${id}/email`;
  await admin.request("PUT", path(other), { email: ADA });
  const signedIn = await stack.signIn(ADA);
  expect(outcome(await admin.request("PUT", path(user), { email: ADA }))).toBe("email_taken");
  await admin.delete(path(other));
  expect(await statusOf(signedIn)).toBe(401);
  expect(await stack.storedText()).not.toMatch(/ada@|email#/);
  await admin.request("PUT", path(user), { email: ADA });
  expect(await findAccountByEmail(stack.ports, "ADA@example.com")).toBe(user.id);
});

it.each([
  ["accounts", "create"],
  ["grants", "create"],
  ["accountEmails", "create"],
  ["keys", "create"],
])("finishes an account whose first sign-in failed at %s.%s", async (port, method) => {
  const stack = await shop({ signup: { credits: 3 } });
  const repository = stack.ports[port];
  const real = repository[method];
  repository[method] = () => Promise.reject(new Error("The table is down."));
  expect((await stack.verify(await stack.ask(ADA))).status).toBe(500);
  repository[method] = real;
  expect((await stack.signIn(ADA)).reply.account.credits.available).toBe(3);
  expect(await stack.admin.all("/v1/admin/accounts")).toHaveLength(2);
});

it("never locks a customer out for having many sign-ins: the oldest ends", async () => {
  const stack = await shop();
  const browsers = [];
  for (let times = 0; times < 21; times++) browsers.push(await stack.signIn(ADA));
  expect(await Promise.all(browsers.map(statusOf))).toEqual([401, ...Array(20).fill(200)]);
});

it("says when mail fails, counts nothing for it, and logs no address", async () => {
  const stack = await shop({ signIn: { perVisitor: 1 } });
  const { mailer } = stack.ports;
  stack.ports.mailer = { send: ({ to }) => Promise.reject(new Error(`${to} is not verified`)) };
  const failed = await stack.anyone.post("/v1/auth/code", { email: ADA });
  expect([failed.status, outcome(failed)]).toEqual([503, "mail_failed"]);
  expect(stack.logs.find(({ event }) => event === "mail_failed").detail).toBe(
    "<recipient> is not verified",
  );
  stack.ports.mailer = mailer;
  await stack.signIn(ADA);
});

it("keeps sign-in by key, and says so, where there is no sender", async () => {
  const anyone = caller((await testStack()).url, undefined);
  expect((await anyone.get("/v1/catalog")).body.email_sign_in).toBe(false);
  expect(outcome(await anyone.post("/v1/auth/code", { email: ADA }))).toBe("email_sign_in_off");
});

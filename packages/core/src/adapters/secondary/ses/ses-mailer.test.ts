import { expect, it } from "vitest";
import { loopbackServer } from "../../../../test/support/loopback-server.ts";
import { defineConfig } from "../../../domain/config.ts";
import { composeMail } from "../../../domain/mail/mail.ts";
import { signInCode } from "../../../domain/mail/messages.ts";
import { sesMailer } from "./ses-mailer.ts";

async function ses({ sender = "hello@shop.example", refusal = undefined } = {}) {
  const server = await loopbackServer((_, response) => {
    response.writeHead(refusal ? 400 : 200, refusal && { "x-amzn-errortype": refusal });
    response.end(JSON.stringify(refusal ? { message: "Not verified." } : { MessageId: "1" }));
  });
  const credentials = { accessKeyId: "test", secretAccessKey: "test" };
  const options = { endpoint: server.url, region: "us-east-1", credentials };
  const mailer = sesMailer({ FAREGATE_MAIL_FROM: sender }, options);
  const send = (brand) =>
    mailer.send(
      composeMail(
        { ...defineConfig({ agents: [] }), brand },
        "ada@example.com",
        signInCode("012345"),
      ),
    );
  return { requests: server.requests, send };
}

it("sends a signed request with the brand as text", async () => {
  const { requests, send } = await ses();
  await send({
    name: "Tom & Co.",
    supportEmail: "help@shop.example",
    termsUrl: "https://shop.example/terms",
  });
  const [{ method, url, headers, body }] = requests;
  expect([method, url]).toEqual(["POST", "/v2/email/outbound-emails"]);
  expect(headers.authorization).toContain("/us-east-1/ses/aws4_request");
  expect(JSON.parse(body)).toEqual({
    FromEmailAddress: '"Tom & Co." <hello@shop.example>',
    Destination: { ToAddresses: ["ada@example.com"] },
    ReplyToAddresses: ["help@shop.example"],
    Content: {
      Simple: {
        Subject: { Data: "012345 is your Tom & Co. sign-in code", Charset: "UTF-8" },
        Body: { Text: { Data: expect.stringMatching(/012345.*Terms: https:/s), Charset: "UTF-8" } },
      },
    },
  });
});

it.each([
  ['A" <eve@example.com>, "B', 'A" <eve@example.com>, "B'],
  ["Shop\r\nBcc: eve@example.com", "Shop Bcc: eve@example.com"],
  [`Café ${"🛒".repeat(30)}`, `Café ${"🛒".repeat(30)}`],
])("keeps the name %j as text in the headers", async (name, shown) => {
  const { requests, send } = await ses();
  await send({ name });
  const { FromEmailAddress, Content } = JSON.parse(requests[0].body);
  const words = FromEmailAddress.split(" ");
  expect(words.pop()).toBe("<hello@shop.example>");
  const decoded = words.map((word) =>
    Buffer.from(/^=\?UTF-8\?B\?([\w+/=]{1,63})\?=$/.exec(word)[1], "base64").toString(),
  );
  expect(decoded.join("")).toBe(shown);
  expect(Content.Simple.Subject.Data).toBe(`012345 is your ${shown} sign-in code`);
});

it("throws what SES refuses, names a sender that is no address, and is off without one", async () => {
  await expect((await ses({ refusal: "MessageRejected" })).send(undefined)).rejects.toMatchObject({
    name: "MessageRejected",
  });
  const misset = await ses({ sender: "Shop <hello@shop.example>" });
  await expect(misset.send(undefined)).rejects.toThrow("FAREGATE_MAIL_FROM must be a bare address");
  expect(sesMailer({})).toBeUndefined();
});

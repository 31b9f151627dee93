import type { SESv2Client, SESv2ClientConfig } from "@aws-sdk/client-sesv2";
import * as z from "zod";
import type { Mailer } from "../../../ports/mailer.ts";

/** Why this cannot be the value of `FAREGATE_MAIL_FROM`, if it cannot. */
export function senderProblem(sender: string): string | undefined {
  return z.regexes.email.test(sender)
    ? undefined
    : "FAREGATE_MAIL_FROM must be a bare address, such as hello@example.com. The name beside it is the brand's.";
}

/** Sends through Amazon SES. With no sender set there is no mailer. The SDK loads on the first send. */
export function sesMailer(
  { FAREGATE_MAIL_FROM: sender }: Record<string, string | undefined>,
  options: SESv2ClientConfig = {},
): Mailer | undefined {
  if (!sender) return undefined;
  let client: SESv2Client | undefined;
  return {
    async send({ to, fromName, replyTo, subject, text }): Promise<void> {
      // Checked here, since a wrong sender must not stop a function that also serves runs.
      const problem = senderProblem(sender);
      if (problem) throw new Error(problem);
      const { SESv2Client, SendEmailCommand } = await import("./sdk.ts");
      client ??= new SESv2Client({ maxAttempts: 2, ...options });
      await client.send(
        new SendEmailCommand({
          FromEmailAddress: `${displayName(fromName)} <${sender}>`,
          Destination: { ToAddresses: [to] },
          ReplyToAddresses: replyTo ? [replyTo] : undefined,
          Content: {
            Simple: {
              Subject: { Data: subject, Charset: "UTF-8" },
              Body: { Text: { Data: text, Charset: "UTF-8" } },
            },
          },
        }),
      );
    },
  };
}

/** SES takes only ASCII here. Any name that is not plain words goes as RFC 2047 encoded words. */
function displayName(name: string): string {
  if (/^[\w .,'&!-]+$/.test(name)) return `"${name}"`;
  // A word has at most 75 characters, which hold 11 code points of four bytes.
  const pieces = name.match(/.{1,11}/gsu) ?? [];
  return pieces.map((piece) => `=?UTF-8?B?${Buffer.from(piece).toString("base64")}?=`).join(" ");
}

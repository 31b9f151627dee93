import { composeMail, type Message } from "../../domain/mail/mail.ts";
import type { Ports } from "../../ports/ports.ts";
import { errorFields } from "../../shared/log.ts";

export type MailPorts = Pick<Ports, "mailer" | "config" | "log">;

/** Gives whether the mail service took the mail. A failure is logged, and never thrown. */
export async function sendMail(
  { mailer, config, log }: MailPorts,
  to: string,
  message: Message,
): Promise<boolean> {
  if (!mailer) return false;
  try {
    await mailer.send(composeMail(config, to, message));
    return true;
  } catch (error) {
    const { detail, ...fields } = errorFields(error);
    // SES quotes the recipient in its refusals.
    const safe = typeof detail === "string" ? detail.replaceAll(to, "<recipient>") : undefined;
    log.error("mail_failed", { mail: message.kind, ...fields, detail: safe });
    return false;
  }
}

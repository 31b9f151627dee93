import type { Mail } from "../domain/mail/mail.ts";

export interface Mailer {
  /** Resolves once the mail service has taken the mail, and throws if it has not. */
  send(mail: Mail): Promise<void>;
}

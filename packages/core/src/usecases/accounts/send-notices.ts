import { type Account, heldBy } from "../../domain/account/account.ts";
import type { Message } from "../../domain/mail/mail.ts";
import { lowBalance, paymentFailed } from "../../domain/mail/messages.ts";
import type { Billing } from "../../domain/subscription/billing.ts";
import { isEnded } from "../../domain/subscription/subscription.ts";
import type { Ports } from "../../ports/ports.ts";
import { errorFields } from "../../shared/log.ts";
import { type MailPorts, sendMail } from "./send-mail.ts";

export type NoticePorts = Pick<Ports, "accountEmails"> & MailPorts;

// A notice follows from one write that only one process can make, so it is sent once at most and needs
// no record of its own. It is not tried again.

/** How long a run or a Stripe event may be held up by a notice. */
const MAX_WAIT_MS = 3000;

/** Mails the account if losing these credits took it down to the low mark. `account` is as it was just after. */
export async function noticeLowBalance(
  ports: NoticePorts,
  account: Account,
  lost: number,
): Promise<void> {
  const { notices, siteUrl } = ports.config;
  // Held credits count, since they may come back.
  const balance = account.available + heldBy(account);
  const mark = notices.lowBalance;
  if (mark !== false && balance <= mark && balance + lost > mark)
    await notify(ports, account.id, lowBalance(balance, siteUrl));
}

/** Mails the account if this change of its record is the first news that an invoice has failed. */
export async function noticeFailedPayment(
  ports: NoticePorts,
  before: Billing,
  { accountId, failures, subscriptions }: Billing,
): Promise<void> {
  const { notices, siteUrl } = ports.config;
  const isNews = Object.entries(failures).some(([id, { voided, subscriptionId }]) => {
    const subscription = subscriptions[subscriptionId];
    return !(id in before.failures) && !voided && !(subscription && isEnded(subscription));
  });
  if (notices.failedPayment && isNews) await notify(ports, accountId, paymentFailed(siteUrl));
}

/** Mails the account's verified address, if it has one. Never throws. */
async function notify(ports: NoticePorts, accountId: string, message: Message): Promise<void> {
  if (!ports.mailer) return;
  const sending = ports.accountEmails
    .get(accountId)
    .then((email) => (email?.address ? sendMail(ports, email.address, message) : false))
    .catch((error) =>
      ports.log.error("mail_failed", { mail: message.kind, ...errorFields(error) }),
    );
  let timer: NodeJS.Timeout | undefined;
  const timeUp = new Promise((resolve) => {
    timer = setTimeout(resolve, MAX_WAIT_MS);
  });
  await Promise.race([sending, timeUp]);
  clearTimeout(timer);
}

import type { Config } from "../config.ts";

/** Plain text, so that nothing in it can be read as markup. */
export interface Mail {
  to: string;
  /** The name shown for the sender, on one line. The mailer knows the address. */
  fromName: string;
  replyTo?: string;
  /** On one line. */
  subject: string;
  text: string;
}

/** What one kind of mail says, given the shop's name. */
export interface Message {
  /** For the log. */
  kind: string;
  subject(shop: string): string;
  paragraphs(shop: string): string[];
}

/** Puts the brand around a message. */
export function composeMail({ brand }: Config, to: string, message: Message): Mail {
  const shop = oneLine(brand?.name ?? "Faregate");
  const footer = [
    shop,
    brand?.supportEmail && `Help: ${brand.supportEmail}`,
    brand?.termsUrl && `Terms: ${brand.termsUrl}`,
    brand?.privacyUrl && `Privacy: ${brand.privacyUrl}`,
  ];
  return {
    to,
    fromName: shop,
    replyTo: brand?.supportEmail,
    subject: oneLine(message.subject(shop)),
    text: `${[...message.paragraphs(shop), footer.filter(Boolean).join("\n")].join("\n\n")}\n`,
  };
}

/** A line break in a header would start another header. */
function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\s]+/gu, " ").trim();
}

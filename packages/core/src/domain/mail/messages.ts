import { CODE_MINUTES } from "../account/sign-in.ts";
import type { Message } from "./mail.ts";

const CODE_TERMS = `It works once, for ${CODE_MINUTES} minutes. Type it only where you asked for it, and tell it to nobody.`;

export function signInCode(code: string): Message {
  return {
    kind: "sign_in_code",
    subject: (shop) => `${code} is your ${shop} sign-in code`,
    paragraphs: (shop) => [
      `Your code to sign in to ${shop}:`,
      code,
      CODE_TERMS,
      "If you did not ask for it, you need do nothing.",
    ],
  };
}

/** It never quotes the account's name, which is text that a stranger chose. */
export function verificationCode(code: string): Message {
  return {
    kind: "verification_code",
    subject: (shop) => `${code} is your code to add this address to a ${shop} account`,
    paragraphs: (shop) => [
      `Someone who is signed in to ${shop} asked to add this address to their account. If that was you, the code is:`,
      code,
      CODE_TERMS,
      "If it was not you, you need do nothing. Without the code, the address is not added.",
    ],
  };
}

export const addressReplaced: Message = {
  kind: "address_replaced",
  subject: (shop) => `This address no longer opens your ${shop} account`,
  paragraphs: (shop) => [
    `Your ${shop} account now signs in with another email address.`,
    `If you did not ask for that, someone else may have one of your keys. Contact ${shop} at once.`,
  ],
};

export function lowBalance(credits: number, siteUrl: string | undefined): Message {
  const left = credits > 0 ? `${credits} ${credits === 1 ? "credit" : "credits"}` : "no credits";
  return {
    kind: "low_balance",
    subject: (shop) => `Your ${shop} account has ${left} left`,
    paragraphs: (shop) => [
      `Your ${shop} account has ${left} left. A run that costs more than you have is refused.`,
      `To go on, buy credits or change your plan${linkTo("plans", siteUrl)}`,
    ],
  };
}

export function paymentFailed(siteUrl: string | undefined): Message {
  return {
    kind: "payment_failed",
    subject: (shop) => `Your payment to ${shop} failed`,
    paragraphs: (shop) => [
      `We could not collect the payment for your ${shop} plan. The plan gives no new credits or runs until it is paid.`,
      `Check your payment details on your account's page${linkTo("account", siteUrl)}`,
    ],
  };
}

/** Ends a sentence, with the address of a console page if the config says where the console is. */
function linkTo(page: string, siteUrl: string | undefined): string {
  return siteUrl ? `:\n${new URL(`#/${page}`, siteUrl).href}` : ".";
}

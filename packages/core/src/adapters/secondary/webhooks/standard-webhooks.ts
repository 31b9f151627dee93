import { BlockedUrlError, type PublicFetch } from "../../../ports/public-fetch.ts";
import type { WebhookSender } from "../../../ports/webhook-sender.ts";

const TIMEOUT_MS = 15_000;

export function standardWebhooks(fetch: PublicFetch): WebhookSender {
  return async ({ url, id, body, secrets }) => {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    try {
      const { Webhook } = await import("standardwebhooks");
      const now = new Date();
      const headers = {
        "content-type": "application/json",
        "webhook-id": id,
        "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
        "webhook-signature": secrets
          .map((secret) => new Webhook(secret).sign(id, now, body))
          .join(" "),
      };
      // A redirect counts as a failure, as the scheme asks.
      const response = await fetch(url, {
        method: "POST",
        headers,
        body,
        signal,
        redirect: "manual",
      });
      const { ok, status } = response;
      await response.body?.cancel();
      return {
        status,
        error: ok ? null : `The receiver answered ${status}.`,
        final: status === 410,
      };
    } catch (error) {
      if (error instanceof BlockedUrlError)
        return { status: null, error: error.message, final: true };
      return {
        status: null,
        error: signal.aborted
          ? "No answer came in 15 seconds."
          : "The receiver could not be reached.",
      };
    }
  };
}

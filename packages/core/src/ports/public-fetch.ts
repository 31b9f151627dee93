/** A `fetch` for URLs that customers supply. It reaches public addresses and nothing else. */
export type PublicFetch = (url: string | URL, init?: RequestInit) => Promise<Response>;

/** The request was not sent, and never will be. The message is fit for a customer. */
export class BlockedUrlError extends Error {
  override readonly name = "BlockedUrlError";
}

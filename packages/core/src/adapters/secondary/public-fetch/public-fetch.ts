import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { isIP, type LookupFunction } from "node:net";
import { BlockedUrlError, type PublicFetch } from "../../../ports/public-fetch.ts";
import {
  type AddressPolicy,
  addressProblem,
  requestProblem,
} from "../../../shared/public-address.ts";
import { type OutgoingRequest, sendRequest } from "./send-request.ts";

export interface PublicFetchOptions extends AddressPolicy {
  /** A host name's IP addresses. The system's resolver unless set. */
  resolve?(hostname: string): Promise<string[]>;
}

const MAX_REDIRECTS = 5;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** Kept on a redirect to another origin. Any other may be a credential, such as `x-api-key`. */
const CROSS_ORIGIN_HEADERS = new Set(["accept", "accept-language", "content-type", "user-agent"]);

/**
 * A `fetch` for customers' URLs, which refuses private addresses, after redirects too (SSRF).
 * It sets no time limit and no size limit: pass a `signal`, and read only what you need.
 */
export function createPublicFetch(options: PublicFetchOptions = {}): PublicFetch {
  return async (url, init = {}) => {
    let request = await firstRequest(new URL(url), init);
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const problem = requestProblem(request.url, options);
      if (problem !== undefined) throw new BlockedUrlError(problem);
      const response = await sendRequest(request, checkedLookup(request.url, options), init.signal);

      const location = REDIRECTS.has(response.status) ? response.headers.get("location") : null;
      if (location === null || init.redirect === "manual") return response;
      await response.body?.cancel();
      if (init.redirect === "error") throw new BlockedUrlError("The URL must not redirect.");
      request = redirected(request, response.status, new URL(location, request.url));
    }
    throw new BlockedUrlError("The URL redirects too many times.");
  };
}

/** The socket connects to the addresses checked here, with no second lookup (DNS rebinding). */
function checkedLookup(url: URL, options: PublicFetchOptions): LookupFunction {
  async function checked(hostname: string): Promise<LookupAddress[]> {
    const addresses = await (options.resolve ?? resolveBySystem)(hostname);
    return addresses.map((address) => {
      const problem = addressProblem(address, url, options);
      if (problem !== undefined) throw new BlockedUrlError(problem);
      return { address, family: isIP(address) };
    });
  }

  return (hostname, { all }, done) => {
    checked(hostname).then(
      ([first, ...others]) => {
        if (!first) done(new Error(`${hostname} has no address.`), []);
        else if (all) done(null, [first, ...others]);
        else done(null, first.address, first.family);
      },
      (error: Error) => done(error, []),
    );
  };
}

async function resolveBySystem(hostname: string): Promise<string[]> {
  return (await lookup(hostname, { all: true })).map(({ address }) => address);
}

/** The body is read whole, because a redirect may need it again. */
async function firstRequest(url: URL, init: RequestInit): Promise<OutgoingRequest> {
  const encoded = new Response(init.body, { headers: new Headers(init.headers) });
  return {
    url,
    method: (init.method ?? "GET").toUpperCase(),
    headers: encoded.headers,
    body: encoded.body === null ? undefined : new Uint8Array(await encoded.arrayBuffer()),
  };
}

function redirected(request: OutgoingRequest, status: number, url: URL): OutgoingRequest {
  const isSameOrigin = url.origin === request.url.origin;
  const headers = new Headers(
    [...request.headers].filter(([name]) => isSameOrigin || CROSS_ORIGIN_HEADERS.has(name)),
  );
  const becomesGet =
    status === 303 ? request.method !== "HEAD" : status < 303 && request.method === "POST";
  if (!becomesGet) return { ...request, url, headers };
  headers.delete("content-type");
  return { url, method: "GET", headers, body: undefined };
}

import { lookup } from "node:dns/promises";
import { isIP, type LookupFunction } from "node:net";
import { BlockedUrlError, type PublicFetch } from "../../../ports/public-fetch.ts";
import {
  type AddressPolicy,
  addressProblem,
  requestProblem,
} from "../../../shared/public-address.ts";
import { exchange, type Outgoing } from "./exchange.ts";

export interface PublicFetchOptions extends AddressPolicy {
  /** A host name's IP addresses. The system's resolver unless set. */
  resolve?(hostname: string): Promise<string[]>;
}

const MAX_REDIRECTS = 5;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** Any other header may be a credential: `x-api-key` is as secret as `authorization`. */
const CROSS_ORIGIN_HEADERS = new Set(["accept", "accept-language", "content-type", "user-agent"]);

/** Sets no time limit and no size limit: pass a `signal`, and read only what you need. */
export function createPublicFetch(options: PublicFetchOptions = {}): PublicFetch {
  return async (url, init = {}) => {
    let request = await firstRequest(new URL(url), init);
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const problem = requestProblem(request.url, options);
      if (problem !== undefined) throw new BlockedUrlError(problem);
      const response = await exchange(request, checkedLookup(request.url, options), init.signal);

      const location = REDIRECTS.has(response.status) ? response.headers.get("location") : null;
      if (location === null || init.redirect === "manual") return response;
      await response.body?.cancel();
      if (init.redirect === "error") throw new BlockedUrlError("The URL must not redirect.");
      request = redirected(request, response.status, new URL(location, request.url));
    }
    throw new BlockedUrlError("The URL redirects too many times.");
  };
}

/** The socket connects to the very addresses checked here, so a second DNS answer cannot differ. */
function checkedLookup(url: URL, options: PublicFetchOptions): LookupFunction {
  async function checked(hostname: string): Promise<[string, ...string[]]> {
    const [first, ...others] = await (options.resolve ?? resolveBySystem)(hostname);
    if (first === undefined) throw new Error(`${hostname} has no address.`);
    for (const address of [first, ...others]) {
      const problem = addressProblem(address, url, options);
      if (problem !== undefined) throw new BlockedUrlError(problem);
    }
    return [first, ...others];
  }

  return (hostname, { all }, done) => {
    checked(hostname).then(
      (addresses) => {
        const entries = addresses.map((address) => ({ address, family: isIP(address) }));
        if (all) done(null, entries);
        else done(null, addresses[0], isIP(addresses[0]));
      },
      (error: Error) => done(error, []),
    );
  };
}

async function resolveBySystem(hostname: string): Promise<string[]> {
  return (await lookup(hostname, { all: true })).map(({ address }) => address);
}

/** The body is read whole, because a redirect may need it again. */
async function firstRequest(url: URL, init: RequestInit): Promise<Outgoing> {
  const encoded = new Response(init.body, { headers: new Headers(init.headers) });
  return {
    url,
    method: (init.method ?? "GET").toUpperCase(),
    headers: encoded.headers,
    body: encoded.body === null ? undefined : new Uint8Array(await encoded.arrayBuffer()),
  };
}

function redirected(request: Outgoing, status: number, url: URL): Outgoing {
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

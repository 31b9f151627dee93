import ipaddr from "ipaddr.js";

export interface AddressPolicy {
  /** Also permits http and https to loopback, and to nothing else private. For the local stack. */
  allowLoopback?: boolean;
}

const NOT_HTTPS = "The URL must use https.";
// Names no address: a customer must not learn what our resolver knows.
const NOT_PUBLIC = "The URL must lead to a public address.";
const PRIVATE_NAME = /(^|\.)(localhost|local|internal|home\.arpa)\.*$/;

/**
 * Why a URL should not be stored, if it should not. A name can point anywhere later, so passing
 * here proves nothing: requests must still go through a `PublicFetch`.
 */
export function publicUrlProblem(url: string, policy: AddressPolicy = {}): string | undefined {
  if (!URL.canParse(url)) return "The URL is not valid.";
  const parsed = new URL(url);
  const problem = requestProblem(parsed, policy);
  if (problem !== undefined || literalAddress(parsed) !== undefined) return problem;
  if (policy.allowLoopback && /(^|\.)localhost$/.test(parsed.hostname)) return undefined;
  if (parsed.protocol !== "https:") return NOT_HTTPS;
  const hasOneLabel = !/\.[^.]/.test(parsed.hostname);
  return hasOneLabel || PRIVATE_NAME.test(parsed.hostname) ? NOT_PUBLIC : undefined;
}

/** What can be said against a request before its host name is resolved. */
export function requestProblem(url: URL, policy: AddressPolicy): string | undefined {
  const mayBePlain = policy.allowLoopback && url.protocol === "http:";
  if (url.protocol !== "https:" && !mayBePlain) return NOT_HTTPS;
  if (url.username !== "" || url.password !== "") {
    return "The URL must not hold a user name or password.";
  }
  const address = literalAddress(url);
  return address === undefined ? undefined : addressProblem(address, url, policy);
}

/** Why a request for `url` may not connect to `address`, if it may not. */
export function addressProblem(
  address: string,
  url: URL,
  policy: AddressPolicy,
): string | undefined {
  const kind = addressKind(address);
  if (kind === "loopback" && policy.allowLoopback) return undefined;
  if (kind !== "public") return NOT_PUBLIC;
  return url.protocol === "https:" ? undefined : NOT_HTTPS;
}

export function addressKind(address: string): "public" | "loopback" | "other" {
  if (ipaddr.IPv4.isValidFourPartDecimal(address)) {
    const range = ipaddr.IPv4.parse(address).range();
    if (range === "loopback") return "loopback";
    return range === "unicast" ? "public" : "other";
  }
  if (!ipaddr.IPv6.isValid(address)) return "other";
  const parsed = ipaddr.IPv6.parse(address);
  if (parsed.range() === "loopback") return "loopback";
  // Only 2000::/3 is handed out. That and the named ranges exclude every form that wraps an IPv4
  // address: mapped, compatible, NAT64, 6to4 and Teredo.
  const isGlobal = parsed.match(ipaddr.IPv6.parse("2000::"), 3) && parsed.zoneId === undefined;
  return isGlobal && parsed.range() === "unicast" ? "public" : "other";
}

/** `URL` has already turned hexadecimal, octal and short forms into four decimal parts. */
function literalAddress({ hostname }: URL): string | undefined {
  if (hostname.startsWith("[")) return hostname.slice(1, -1);
  return ipaddr.IPv4.isValidFourPartDecimal(hostname) ? hostname : undefined;
}

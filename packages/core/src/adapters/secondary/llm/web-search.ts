import type { ModelRequest, SearchSettings } from "../../../engine/model/model.ts";
import { ModelError } from "../../../engine/model/model-error.ts";

/**
 * The request with the search rules that not every provider can enforce added to its system
 * prompt. They are the same on every turn, so the prompt cache and signed reasoning stay valid.
 */
export function withSearchRules(request: ModelRequest): ModelRequest {
  const { required, allowedDomains = [], blockedDomains = [] } = request.search ?? {};
  const rules = [
    required && "Search the web at least once before you answer.",
    allowedDomains.length > 0 &&
      blockedDomains.length > 0 &&
      `Do not use or cite pages from ${blockedDomains.join(", ")}.`,
  ].filter(Boolean);
  if (!request.webSearch || rules.length === 0) return request;
  return { ...request, system: `${request.system}\n\n${rules.join(" ")}`.trimStart() };
}

/** One list or the other, because Anthropic refuses a request with both. */
export function domainFilter({
  allowedDomains = [],
  blockedDomains = [],
}: SearchSettings = {}): { allowed_domains: string[] } | { blocked_domains: string[] } | undefined {
  const blocked = blockedDomains.map(bare);
  if (allowedDomains.length === 0) {
    return blocked.length > 0 ? { blocked_domains: blocked } : undefined;
  }
  const allowed = allowedDomains
    .map(bare)
    .filter((domain) => !blocked.some((other) => `.${domain}`.endsWith(`.${other}`)));
  if (allowed.length > 0) return { allowed_domains: allowed };
  // An empty list would allow the whole web.
  throw new ModelError("rejected", "Every domain in allowedDomains is also in blockedDomains.");
}

/** Providers refuse a domain that is written as a URL. */
function bare(domain: string): string {
  return domain.trim().replace(/^https?:\/\/|\/$/gi, "");
}

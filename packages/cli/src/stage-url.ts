const LOOPBACK = ["127.0.0.1", "localhost", "[::1]"];

/** The address of a stack, without a slash at its end. Refuses one that would expose a key. */
export function stageUrl(address: string): { url: string; isLocal: boolean } {
  const parsed = URL.canParse(address) ? new URL(address) : undefined;
  const isLocal = parsed?.protocol === "http:" && LOOPBACK.includes(parsed.hostname);
  if (!parsed || !(isLocal || parsed.protocol === "https:")) {
    throw new Error("The URL must start with https://, since a key is sent to it.");
  }
  return { url: parsed.origin + parsed.pathname.replace(/\/+$/, ""), isLocal };
}

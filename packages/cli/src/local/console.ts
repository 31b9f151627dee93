import { readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import { ownPackage } from "../package-root.ts";

const TYPES: Record<string, string> = {
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
  ".woff2": "font/woff2",
};

/** One plain name, so that no request can leave the folder. */
const ASSET = /^\/assets\/[\w-]+(\.\w+)+$/;

/** The built page has the same policy in a meta tag, which cannot say `frame-ancestors`. */
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: https: http:; font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const NOT_BUILT = `<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Faregate</title>
<h1>The console is not built</h1>
<p>In the checkout, run <code>npm run build -w packages/frontend</code>, then load this page again.</p>
<p>The API is running: see its <a href="/docs">reference</a>.</p>
</html>
`;

/** The console's page or one of its files, or `undefined` if the request is the API's to answer. */
export async function consoleFile(
  { method, url }: Request,
  folder?: string,
): Promise<Response | undefined> {
  const { pathname } = new URL(url);
  const isPage = pathname === "/";
  if ((method !== "GET" && method !== "HEAD") || !(isPage || ASSET.test(pathname)))
    return undefined;

  const built = folder ?? join(ownPackage().root, "packages/frontend/dist");
  const bytes = await readFile(join(built, isPage ? "index.html" : pathname)).catch(
    () => undefined,
  );
  const type = isPage ? "text/html; charset=utf-8" : TYPES[extname(pathname)];
  if (!type || !(bytes || isPage)) return undefined;
  return new Response(bytes ? new Uint8Array(bytes) : NOT_BUILT, {
    status: bytes ? 200 : 503,
    headers: {
      "content-type": type,
      // An asset's name holds a hash of its content.
      "cache-control": isPage ? "no-cache" : "public, max-age=31536000, immutable",
      "content-security-policy": POLICY,
      "referrer-policy": "no-referrer",
      "x-content-type-options": "nosniff",
    },
  });
}

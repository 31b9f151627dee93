import { defineConfig, loadEnv, type Plugin } from "vite";

export default defineConfig(({ mode }) => {
  const { VITE_API_URL, PORT = "4700" } = loadEnv(mode, ".", "");
  return {
    plugins: [contentSecurityPolicy(VITE_API_URL)],
    publicDir: false,
    // The policy allows a data: URL only for a brand's logo.
    build: { assetsInlineLimit: 0, chunkSizeWarningLimit: 700 },
    server: {
      host: "127.0.0.1",
      proxy: { "^/(?!$|\\?|src/|@|node_modules/)": `http://127.0.0.1:${PORT}` },
    },
  };
});

/** In the page itself, so that it holds on any static host. */
function contentSecurityPolicy(apiUrl: string | undefined): Plugin {
  const content = [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    // For the brand's logo. The page narrows this once it knows where that is: see brand.tsx.
    "img-src 'self' data: https: http:",
    "font-src 'self'",
    `connect-src ${apiUrl ? new URL(apiUrl).origin : "'self'"}`,
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; ");
  return {
    name: "content-security-policy",
    apply: "build",
    transformIndexHtml: (html) =>
      html.replace(
        "<title>",
        `<meta http-equiv="Content-Security-Policy" content="${content}" />\n    <title>`,
      ),
  };
}

/** The built console's page, told where its API is and allowed by its policy to call only there. */
export function pageFor(html: string, apiUrl: string): string {
  const { origin, href } = new URL(apiUrl);
  if (!html.includes("connect-src 'self'")) throw new Error("The console's page has no policy.");
  return html
    .replace("connect-src 'self'", () => `connect-src ${origin}`)
    .replace("<title>", () => `<meta name="faregate-api" content="${href}" />\n    <title>`);
}

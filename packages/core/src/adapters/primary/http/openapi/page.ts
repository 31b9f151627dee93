import { createHash } from "node:crypto";
import { type Brand, ERROR_STATUS, type ErrorType } from "@faregate/metadata";
import { linksOf, logoOf, logoSourceOf } from "@faregate/metadata/brand-look";
import { html, raw } from "hono/html";
import { type Markup, prose } from "./markup.ts";
import { type Endpoint, operationView } from "./operation-view.ts";
import { schemaView } from "./schema-view.ts";
import { styleOf } from "./style.ts";
import type { Document } from "./types.ts";

/** The page has no script at all, and its one style is allowed by its hash. */
function policyOf(style: string, brand: Brand | null): string {
  return [
    "default-src 'none'",
    `style-src 'sha256-${createHash("sha256").update(style).digest("base64")}'`,
    `img-src ${brand ? logoSourceOf(brand) : "data:"}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}

/** Renders the OpenAPI document as one HTML page, which works offline and runs no script. */
export async function referencePage(
  document: Document,
  brand: Brand | null,
  baseUrl: string,
  basePath: string,
): Promise<Response> {
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(
      ([method, operation]): Endpoint => ({ ...operation, path, method: method.toUpperCase() }),
    ),
  );
  const sections = document.tags.map(({ name }) => ({
    name,
    id: `tag-${name.replaceAll(" ", "-")}`,
    endpoints: operations.filter(({ tags }) => tags.includes(name)),
  }));
  const { title, summary, description } = document.info;
  const style = styleOf(brand?.color);
  const logo = brand && logoOf(brand);
  const links = [
    { name: "openapi.json", href: `${basePath}/openapi.json` },
    ...(brand ? linksOf(brand) : []),
  ];
  const examples = { baseUrl, keyPrefix: brand ? "" : "FAREGATE_" };
  const page = await html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title}</title>
  <link rel="icon" href="${logo ?? "data:,"}">
  <style>${raw(style)}</style>
</head>
<body>
  <nav aria-label="Contents">
    <a href="#top"><strong>${title}</strong></a>
    <a href="#keys">Keys</a>
    <a href="#errors">Errors</a>
    ${sections.map(
      ({ name, id, endpoints }) => html`<a href="#${id}">${name}</a>
      <ul>${endpoints.map(
        ({ operationId, method, path }) =>
          html`<li><a href="#${operationId}"><span class="method ${method}">${method}</span> ${path}</a></li>`,
      )}</ul>`,
    )}
    <a href="#schemas">Schemas</a>
  </nav>
  <main id="top">
    <h1>${logo && html`<img src="${logo}" alt="" width="36" height="36">`}${title}</h1>
    ${summary && html`<p>${summary}</p>`}
    <p><code>${baseUrl}</code>${links.map(({ name, href }) => html` · <a href="${href}">${name}</a>`)}</p>
    ${description.split("\n\n").map((paragraph) => html`<p>${prose(paragraph)}</p>`)}
    ${conventions(document)}
    ${sections.map(
      ({ name, id, endpoints }) =>
        html`<h2 id="${id}">${name}</h2>${endpoints.map((one) => operationView(one, document, examples))}`,
    )}
    ${schemaIndex(document)}
  </main>
</body>
</html>`;
  return new Response(page.toString(), {
    headers: {
      "content-type": "text/html; charset=utf-8",
      "content-security-policy": policyOf(style, brand),
    },
  });
}

function conventions({ components: { securitySchemes, responses } }: Document): Markup {
  return html`<h2 id="keys">Keys</h2>
    <ul>${Object.values(securitySchemes).map(({ description }) => html`<li>${prose(description)}</li>`)}</ul>
    <h2 id="errors">Errors</h2>
    <p>Every error is an <a href="#schema-ErrorBody">ErrorBody</a>, whose message names the cause and what to do.</p>
    <ul class="fields">${Object.entries(responses).map(
      ([type, { description }]) =>
        html`<li><code>${type}</code> <span class="note">${ERROR_STATUS[type as ErrorType]}</span><p>${prose(description)}</p></li>`,
    )}</ul>`;
}

function schemaIndex({ components: { schemas } }: Document): Markup {
  const sorted = Object.entries(schemas).sort(([one], [other]) => one.localeCompare(other, "en"));
  return html`<h2 id="schemas">Schemas</h2>${sorted.map(
    ([name, schema]) =>
      html`<article id="schema-${name}"><h3>${name}</h3>${schemaView(schema)}</article>`,
  )}`;
}

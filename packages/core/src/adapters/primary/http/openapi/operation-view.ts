import { html } from "hono/html";
import { type Markup, prose } from "./markup.ts";
import { fieldView, nameIn, schemaView } from "./schema-view.ts";
import type { Content, Document, Operation, Schema } from "./types.ts";

export interface Endpoint extends Operation {
  method: string;
  path: string;
}

/** What the examples are written with. */
export interface Examples {
  baseUrl: string;
  /** Goes before the name of a key's environment variable. */
  keyPrefix: string;
}

export function operationView(operation: Endpoint, document: Document, examples: Examples): Markup {
  const { operationId, method, path, summary, parameters, requestBody, responses } = operation;
  const replies = Object.entries(responses);
  const errors = replies.flatMap(([status, reply]) => ("$ref" in reply ? status : []));
  const fields = parameters.map(({ name, schema, description, in: where }) =>
    fieldView(name, { ...schema, description }, where),
  );
  return html`<article id="${operationId}">
    <h3><a href="#${operationId}"><span class="method ${method}">${method}</span> <code>${path}</code></a></h3>
    <p>${prose(summary)} <span class="note">${accessOf(operation)}</span></p>
    <pre><code>${curlOf(operation, examples)}</code></pre>
    ${fields.length > 0 && html`<h4>Parameters</h4><ul class="fields">${fields}</ul>`}
    ${requestBody && html`<h4>Body</h4>${contentView(requestBody.content, document)}`}
    ${replies.map(
      ([status, reply]) =>
        "description" in reply &&
        html`<h4>Answer ${status}</h4><p>${prose(reply.description)}</p>${contentView(reply.content)}`,
    )}
    <p class="limits"><a href="#errors">Errors</a>: ${errors.join(", ")}</p>
  </article>`;
}

/** Given the document, a `$ref` is shown with its fields. Otherwise it is a link. */
function contentView(content: Content = {}, document?: Document): Markup {
  const resolved = (schema: Schema): Schema =>
    document?.components.schemas[nameIn(schema) ?? ""] ?? schema;
  return html`${Object.entries(content).map(([type, { schema, "x-events": events }]) => {
    const shown = events
      ? html`<ul class="fields">${Object.entries(events).map(([name, data]) => fieldView(name, data, "event"))}</ul>`
      : schemaView(resolved(schema));
    return html`<div class="content"><span class="note">${type}</span> ${shown}</div>`;
  })}`;
}

function accessOf({ security }: Operation): string {
  if (security.length === 0) return "no key";
  if (security.some((way) => "admin" in way)) return "admin key";
  return security.some((way) => "token" in way) ? "API key or token" : "API key";
}

function curlOf(operation: Endpoint, { baseUrl, keyPrefix }: Examples): string {
  const { method, path, security, requestBody } = operation;
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const key = keyPrefix + (accessOf(operation) === "admin key" ? "ADMIN_KEY" : "API_KEY");
  const example = requestBody?.content["application/json"]?.example;
  const hasBody = example !== undefined || requestBody?.required;
  const body = example === undefined ? "@body.json" : quoted(JSON.stringify(example));
  return [
    `curl ${method === "GET" ? "" : `-X ${method} `}${quoted(baseUrl + path)}`,
    ...(security.length > 0 ? [`-H "Authorization: Bearer $${key}"`] : []),
    ...(hasBody ? ["-H 'Content-Type: application/json'", `-d ${body}`] : []),
  ].join(" \\\n  ");
}

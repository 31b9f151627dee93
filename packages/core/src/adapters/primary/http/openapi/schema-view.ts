import { html } from "hono/html";
import { SCHEMAS } from "./components.ts";
import { type Markup, prose } from "./markup.ts";
import type { Schema } from "./types.ts";

const LIMITS = {
  format: "format",
  minimum: "at least",
  maximum: "at most",
  maxLength: "max length",
  maxItems: "max items",
  default: "default",
};

/** The schema's type on one line, then its fields. A named schema is a link. */
export function schemaView(schema: Schema): Markup {
  return html`<p class="type">${typeOf(schema)}</p>${fieldsOf(schema)}`;
}

export function fieldView(name: string, schema: Schema, note: string | undefined): Markup {
  const limits = Object.entries(LIMITS).flatMap(([key, label]) =>
    schema[key] === undefined ? [] : `${label} ${JSON.stringify(schema[key])}`,
  );
  return html`<li>
    <code>${name}</code> <span class="type">${typeOf(schema)}</span>
    ${note && html`<span class="note">${note}</span>`}
    ${limits.length > 0 && html`<span class="limits">${limits.join(", ")}</span>`}
    ${schema.description && html`<p>${prose(schema.description)}</p>`}
    ${fieldsOf(schema)}
  </li>`;
}

export function nameIn({ $ref }: Schema): string | undefined {
  return $ref?.slice(SCHEMAS.length).split("/")[0];
}

function typeOf(schema: Schema): Markup {
  const name = nameIn(schema);
  if (name) return html`<a href="#schema-${name}">${name}</a>`;
  const values = schema.enum ?? ("const" in schema ? [schema.const] : undefined);
  if (values) return html`${values.map((value) => JSON.stringify(value)).join(" | ")}`;
  const parts = partsOf(schema);
  if (parts.length > 0) {
    const word = schema.allOf ? " and " : " or ";
    return html`${parts.map((part, index) => html`${index > 0 && word}${typeOf(part)}`)}`;
  }
  if (schema.type === "array") return html`array of ${typeOf(asSchema(schema.items))}`;
  return html`${[schema.type ?? "any"].flat().join(" or ")}`;
}

function fieldsOf(schema: Schema): Markup {
  const { properties = {}, required = [] } = schema;
  const fields = Object.entries(properties).map(([name, field]) =>
    fieldView(name, asSchema(field), required.includes(name) ? undefined : "optional"),
  );
  const within = [...partsOf(schema), ...(schema.items ? [asSchema(schema.items)] : [])];
  return html`${fields.length > 0 && html`<ul class="fields">${fields}</ul>`}${within.map(fieldsOf)}`;
}

function partsOf({ anyOf, oneOf, allOf }: Schema): Schema[] {
  return (anyOf ?? oneOf ?? allOf ?? []).map(asSchema);
}

/** JSON Schema also allows `true` and `false` in a schema's place. */
function asSchema(value: unknown): Schema {
  return typeof value === "object" && value !== null ? (value as Schema) : {};
}

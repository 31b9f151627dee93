import { entriesOf, listOf, resolveRef } from "../../../../engine/model/json-schema.ts";
import type { JsonSchema } from "../../../../engine/model/model.ts";
import { isRecord } from "../../../../shared/json.ts";
import { sampleNumber, sampleString } from "./scalars.ts";

interface Context {
  root: JsonSchema;
  /** The nearest property's name, for the placeholder text. */
  name: string;
  /** Which of several values to give, so that the items of a list differ. */
  variant: number;
  /** The references being followed. Meeting one again means that the schema is recursive. */
  refs: string[];
  /** Shared by the whole walk, so that any schema is done in bounded time. */
  budget: { values: number };
}

const MAX_VALUES = 10_000;
const MAX_REFERENCES = 16;

/** A small value that fits the schema: its required fields, and one item in each list. */
export function sample(root: JsonSchema): unknown {
  return fill(root, { root, name: "text", variant: 0, refs: [], budget: { values: MAX_VALUES } });
}

function fill(node: unknown, context: Context): unknown {
  if (context.budget.values-- <= 0 || context.refs.length > MAX_REFERENCES) return null;
  if (!isRecord(node)) return sampleString({}, context.name, context.variant);
  const { $ref, allOf, anyOf, oneOf, ...own } = node;
  if (typeof $ref === "string") {
    const refs = [...context.refs, $ref];
    return fill(merge([resolveRef(context.root, $ref), own]), { ...context, refs });
  }
  if (allOf) {
    const members = listOf(allOf).map((member) =>
      isRecord(member) && typeof member.$ref === "string"
        ? resolveRef(context.root, member.$ref)
        : member,
    );
    const refs = [...context.refs, "allOf"];
    return fill(merge([{ ...own, anyOf, oneOf }, ...members]), { ...context, refs });
  }
  if ("const" in own) return own.const;
  const values = listOf(own.enum);
  if (values.length > 0) return values[context.variant % values.length];

  const types = listOf(own.type).map((type) => ({ type }));
  const options = [...listOf(anyOf ?? oneOf), ...types].filter(isRecord);
  if (options.length === 0) return typed(own, context);
  const fitting = options.filter((option) => !shouldOmit({ ...own, ...option }, context));
  const choice = fitting.find((option) => option.type !== "null") ?? fitting[0] ?? options[0];
  return fill(merge([types.length > 0 ? { ...own, type: undefined } : own, choice]), context);
}

function typed(node: JsonSchema, context: Context): unknown {
  switch (node.type ?? (node.properties ? "object" : "string")) {
    case "object":
      return objectOf(node, context);
    case "array":
      return arrayOf(node, context);
    case "integer":
    case "number":
      return sampleNumber(node, context.variant);
    case "boolean":
      return context.variant % 2 === 1;
    case "null":
      return null;
    default:
      return sampleString(node, context.name, context.variant);
  }
}

function objectOf(node: JsonSchema, context: Context): unknown {
  const fields = new Map(entriesOf(node.properties));
  const names = new Set(listOf(node.required).map(String));
  const least = Math.min(Number(node.minProperties ?? 0), MAX_VALUES);
  const spare = [...fields.keys(), ...Array.from({ length: least }, (_, n) => `offline${n}`)];
  for (const name of spare) if (names.size < least) names.add(name);
  return Object.fromEntries(
    [...names].map((name) => {
      const field = fields.get(name) ?? node.additionalProperties;
      return [name, fill(field, { ...context, name })];
    }),
  );
}

function arrayOf(node: JsonSchema, context: Context): unknown[] {
  const fixed = listOf(node.prefixItems ?? node.items);
  const shown = fixed.length || (shouldOmit(node.items, context) ? 0 : 1);
  const wanted = Math.max(Number(node.minItems ?? 0), shown);
  const length = Math.min(wanted, Number(node.maxItems ?? Infinity), context.budget.values);
  return Array.from({ length }, (_, index) =>
    fill(fixed[index] ?? node.items, { ...context, variant: context.variant + index }),
  );
}

/** Left out wherever the schema allows: recursion, and links, which would pass for sources. */
function shouldOmit(node: unknown, context: Context): boolean {
  if (!isRecord(node) || context.budget.values-- <= 0) return false;
  if (typeof node.$ref === "string") {
    if (node.$ref === "#" || context.refs.includes(node.$ref)) return true;
    const refs = [...context.refs, node.$ref];
    return shouldOmit(resolveRef(context.root, node.$ref), { ...context, refs });
  }
  if (node.type === "null") return false;
  const required = listOf(node.required);
  const needed = entriesOf(node.properties).filter(([name]) => required.includes(name));
  return (
    node.format === "uri" ||
    needed.some(([name, field]) => name === "url" || shouldOmit(field, context))
  );
}

function merge(nodes: unknown[]): JsonSchema {
  const all = nodes.filter(isRecord);
  const properties = all.flatMap((node) => entriesOf(node.properties));
  return {
    ...Object.assign({}, ...all),
    ...(properties.length > 0 && { properties: Object.fromEntries(properties) }),
    required: all.flatMap((node) => listOf(node.required)),
  };
}

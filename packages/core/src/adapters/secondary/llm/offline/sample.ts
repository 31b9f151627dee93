import type { JsonSchema } from "../../../../engine/model/model.ts";
import { entriesOf, isNode, listOf, resolveRef } from "../schema/node.ts";
import { sampleNumber, sampleString } from "./scalars.ts";

interface Place {
  root: JsonSchema;
  /** The nearest property's name, for the placeholder text. */
  name: string;
  /** Which of several values to give, so that the items of a list differ. */
  variant: number;
  /** The references being followed. Meeting one again means that the schema is recursive. */
  trail: string[];
  /** Shared by the whole walk, so that no schema can keep it busy. */
  budget: { values: number };
}

const MAX_VALUES = 10_000;
const MAX_REFERENCES = 16;

/** A small value that fits the schema: its required fields, and one item in each list. */
export function sample(root: JsonSchema): unknown {
  return fill(root, { root, name: "text", variant: 0, trail: [], budget: { values: MAX_VALUES } });
}

function fill(node: unknown, place: Place): unknown {
  if (place.budget.values-- <= 0 || place.trail.length > MAX_REFERENCES) return null;
  if (!isNode(node)) return sampleString({}, place.name, place.variant);
  const { $ref, allOf, anyOf, oneOf, ...own } = node;
  if (typeof $ref === "string") {
    const trail = [...place.trail, $ref];
    return fill(merge([resolveRef(place.root, $ref), own]), { ...place, trail });
  }
  if (allOf) {
    const members = listOf(allOf).map((member) =>
      isNode(member) && typeof member.$ref === "string"
        ? resolveRef(place.root, member.$ref)
        : member,
    );
    const trail = [...place.trail, "allOf"];
    return fill(merge([{ ...own, anyOf, oneOf }, ...members]), { ...place, trail });
  }
  if ("const" in own) return own.const;
  const values = listOf(own.enum);
  if (values.length > 0) return values[place.variant % values.length];

  const types = listOf(own.type).map((type) => ({ type }));
  const options = [...listOf(anyOf ?? oneOf), ...types].filter(isNode);
  if (options.length === 0) return typed(own, place);
  const fitting = options.filter((option) => !isUnwelcome({ ...own, ...option }, place));
  const choice = fitting.find((option) => option.type !== "null") ?? fitting[0] ?? options[0];
  return fill(merge([types.length > 0 ? { ...own, type: undefined } : own, choice]), place);
}

function typed(node: JsonSchema, place: Place): unknown {
  switch (node.type ?? (node.properties ? "object" : "string")) {
    case "object":
      return objectOf(node, place);
    case "array":
      return arrayOf(node, place);
    case "integer":
    case "number":
      return sampleNumber(node, place.variant);
    case "boolean":
      return place.variant % 2 === 1;
    case "null":
      return null;
    default:
      return sampleString(node, place.name, place.variant);
  }
}

function objectOf(node: JsonSchema, place: Place): unknown {
  const fields = new Map(entriesOf(node.properties));
  const names = new Set(listOf(node.required).map(String));
  const least = Math.min(Number(node.minProperties ?? 0), MAX_VALUES);
  const spare = [...fields.keys(), ...Array.from({ length: least }, (_, n) => `offline${n}`)];
  for (const name of spare) if (names.size < least) names.add(name);
  return Object.fromEntries(
    [...names].map((name) => {
      const field = fields.get(name) ?? node.additionalProperties;
      return [name, fill(field, { ...place, name })];
    }),
  );
}

function arrayOf(node: JsonSchema, place: Place): unknown[] {
  const fixed = listOf(node.prefixItems ?? node.items);
  const shown = fixed.length || (isUnwelcome(node.items, place) ? 0 : 1);
  const wanted = Math.max(Number(node.minItems ?? 0), shown);
  const length = Math.min(wanted, Number(node.maxItems ?? Infinity), place.budget.values);
  return Array.from({ length }, (_, index) =>
    fill(fixed[index] ?? node.items, { ...place, variant: place.variant + index }),
  );
}

/** Left out wherever the schema allows: recursion, and links, which would pass for sources. */
function isUnwelcome(node: unknown, place: Place): boolean {
  if (!isNode(node) || place.budget.values-- <= 0) return false;
  if (typeof node.$ref === "string") {
    if (node.$ref === "#" || place.trail.includes(node.$ref)) return true;
    const trail = [...place.trail, node.$ref];
    return isUnwelcome(resolveRef(place.root, node.$ref), { ...place, trail });
  }
  if (node.type === "null") return false;
  const required = listOf(node.required);
  const needed = entriesOf(node.properties).filter(([name]) => required.includes(name));
  return (
    node.format === "uri" ||
    needed.some(([name, field]) => name === "url" || isUnwelcome(field, place))
  );
}

function merge(nodes: unknown[]): JsonSchema {
  const all = nodes.filter(isNode);
  const properties = all.flatMap((node) => entriesOf(node.properties));
  return {
    ...Object.assign({}, ...all),
    ...(properties.length > 0 && { properties: Object.fromEntries(properties) }),
    required: all.flatMap((node) => listOf(node.required)),
  };
}

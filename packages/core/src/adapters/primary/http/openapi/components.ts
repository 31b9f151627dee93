import * as Wire from "@faregate/metadata";
import * as z from "zod";
import type { Schema } from "./types.ts";

export const SCHEMAS = "#/components/schemas/";

/** What a caller sends may leave out fields that have a default. What it gets never does. */
type Side = "input" | "output";

export interface Components {
  schemas: Record<string, Schema>;
  /** The schema as JSON, with a reference for each shape that the wire format names. */
  describe(schema: z.ZodType, side: Side): Schema;
  /** Adds a schema that an agent's author wrote, and gives a reference to it. */
  adopt(name: string, schema: Schema): Schema;
}

export function createComponents(): Components {
  const schemas: Record<string, Schema> = {};
  const names = new Map<unknown, string>(
    Object.entries(Wire).flatMap(([name, value]) => (isShape(value) ? [[value, name]] : [])),
  );

  function convert(root: z.ZodType, side: Side): Schema {
    return jsonSchemaOf(root, side, (part, json) => {
      if (part === root || !names.has(part)) return;
      for (const key of Object.keys(json)) delete json[key];
      Object.assign(json, describe(part, side));
    });
  }

  function describe(schema: z.ZodType, side: Side): Schema {
    const json = convert(schema, side);
    const name = names.get(schema);
    if (name === undefined) return json;
    const differs = name in schemas && JSON.stringify(schemas[name]) !== JSON.stringify(json);
    return adopt(differs ? `${name}.${side}` : name, json);
  }

  function adopt(name: string, schema: Schema): Schema {
    // In a recursive schema "#" meant the schema itself. From now on it would mean the document.
    schemas[name] = JSON.parse(JSON.stringify(schema), (key, value: unknown) =>
      key === "$ref" && typeof value === "string" && !value.startsWith(SCHEMAS)
        ? value.replace(/^#/, SCHEMAS + name)
        : value,
    );
    return { $ref: SCHEMAS + name };
  }

  return { schemas, describe, adopt };
}

export function jsonSchemaOf(
  schema: z.ZodType,
  side: Side,
  onPart?: (part: z.ZodType, json: Schema) => void,
): Schema {
  const { $schema: _, ...converted } = z.toJSONSchema(schema, {
    io: side,
    unrepresentable: "any",
    override({ zodSchema, jsonSchema: json }): void {
      // A later release may add fields to an answer, and a generated client must not refuse it.
      if (side === "output" && json.additionalProperties === false)
        delete json.additionalProperties;
      // Zod spells out what `integer` and `format` say already.
      if (json.minimum === Number.MIN_SAFE_INTEGER) delete json.minimum;
      if (json.maximum === Number.MAX_SAFE_INTEGER) delete json.maximum;
      if (["date", "date-time", "email"].includes(json.format ?? "")) delete json.pattern;
      onPart?.(zodSchema as unknown as z.ZodType, json);
    },
  });
  return converted;
}

function isShape(value: unknown): boolean {
  return [z.ZodObject, z.ZodUnion, z.ZodIntersection, z.ZodEnum].some(
    (kind) => value instanceof kind,
  );
}

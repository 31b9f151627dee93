import { Metadata } from "@faregate/metadata/fields";
import type * as z from "zod";
import { parseInput } from "../shared/validation.ts";

/** The fields after a patch, in which `null` clears. Throws if they do not fit the agent's schema. */
export function patchMetadata(
  current: Metadata,
  patch: Metadata | null | undefined,
  schema: z.ZodType | undefined,
): Metadata {
  const merged = patch === null ? {} : { ...current, ...patch };
  const fields = Object.fromEntries(Object.entries(merged).filter(([, value]) => value !== null));
  if (schema) parseInput(schema, fields, "metadata");
  parseInput(Metadata, fields, "metadata");
  return fields;
}

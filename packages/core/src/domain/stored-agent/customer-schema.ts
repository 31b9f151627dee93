import { createContext, Script } from "node:vm";
import { dereference, type OutputUnit, type Schema, validate } from "@cfworker/json-schema";
import * as z from "zod";
import type { JsonSchema } from "../../engine/model/model.ts";
import { withJsonSchema } from "../../engine/tool.ts";
import { invalid } from "../../shared/api-error.ts";
import { messageOf } from "../../shared/errors.ts";

const MAX_BYTES = 32 * 1024;

/** The time that all the checks of one request, or of one worker's stretch, may take together. */
interface CheckTime {
  leftMs: number;
}

export const checkTime = (): CheckTime => ({ leftMs: 1000 });

/**
 * A customer's JSON Schema as a Zod schema. Its patterns and references can make a check take for
 * ever, so checks run under a time limit that also stops a regular expression.
 */
export function customerSchema(json: JsonSchema, param: string, time: CheckTime): z.ZodType {
  if (Buffer.byteLength(JSON.stringify(json)) > MAX_BYTES)
    throw invalid(param, "Must be at most 32 KiB.");
  const schema = structuredClone(json) as Schema;
  let lookup: ReturnType<typeof dereference>;
  try {
    lookup = dereference(schema);
    for (const node of Object.values(lookup)) if (typeof node === "object") checkNode(node, lookup);
  } catch (error) {
    throw invalid(param, `Is not a usable JSON Schema. ${messageOf(error).slice(0, 200)}`);
  }

  const checking = z.unknown().superRefine((value, context) => {
    try {
      const { errors } = withTimeLimit(time, () =>
        validate(value, schema, "2020-12", lookup, false),
      );
      for (const error of causesOf(errors))
        context.addIssue({
          code: "custom",
          path: pathOf(error),
          message: error.error.slice(0, 300),
        });
    } catch {
      context.addIssue(
        "The agent's schema could not be checked in time, or refers to itself without end",
      );
    }
  });
  const { $schema: _, ...shown } = json;
  return withJsonSchema(checking, shown);
}

const TYPES = ["object", "array", "string", "number", "integer", "boolean", "null"];

/** The mistakes that would otherwise show only when a run reaches them. */
function checkNode(node: Schema, lookup: Record<string, unknown>): void {
  if (typeof node.$ref === "string" && !Object.hasOwn(lookup, node.__absolute_ref__ ?? node.$ref)) {
    throw new Error(`"${node.$ref}" is not in the schema, and nothing is fetched.`);
  }
  if (typeof node.pattern === "string") new RegExp(node.pattern, "u");
  const unknown = [node.type ?? []]
    .flat()
    .find((type) => typeof type === "string" && !TYPES.includes(type));
  if (unknown) throw new Error(`"${unknown}" is not a type.`);
}

let sandbox: { context: { work?: () => unknown }; script: Script } | undefined;

/** `vm` is here for its timeout alone. It runs our own code, and none of the customer's. */
function withTimeLimit<Value>(time: CheckTime, work: () => Value): Value {
  if (time.leftMs < 1) throw new Error("No time is left.");
  sandbox ??= { context: createContext({}), script: new Script("work()") };
  // Setting the timeout up is our cost, and on a busy machine a large one, so it is not counted.
  let spentMs = time.leftMs;
  sandbox.context.work = (): Value => {
    const startedAt = performance.now();
    const value = work();
    spentMs = performance.now() - startedAt;
    return value;
  };
  try {
    return sandbox.script.runInContext(sandbox.context, { timeout: Math.floor(time.leftMs) });
  } finally {
    time.leftMs -= spentMs;
  }
}

/** Without the errors that only say that a part failed, which the part's own error follows. */
function causesOf(errors: OutputUnit[]): OutputUnit[] {
  const causes = errors.slice(0, 200).filter((error, index) => {
    const next = errors[index + 1];
    return (
      !next?.instanceLocation.startsWith(`${error.instanceLocation}/`) && error.keyword !== "$ref"
    );
  });
  return causes.length > 0 ? causes : errors.slice(0, 1);
}

function pathOf({ instanceLocation }: OutputUnit): string[] {
  const segments = instanceLocation.split("/").slice(1);
  return segments.map((segment) => decodeURI(segment).replaceAll("~1", "/").replaceAll("~0", "~"));
}

import * as z from "zod";
import { GuardrailError, InputError, RunError } from "../../shared/errors.ts";
import { sizeOf, toStorable } from "../../shared/json.ts";

/** What a step threw, as JSON, so that a replay can throw it again. */
export type StoredError =
  | {
      className: string;
      name: string;
      message: string;
      stack?: string;
      /** Its own fields, such as `code` and `status`. */
      fields: Record<string, unknown>;
      cause?: StoredError;
      /** Of an `AggregateError`. */
      errors?: StoredError[];
    }
  /** Something other than an `Error` was thrown. */
  | { thrown: unknown };

export type ErrorClass = abstract new (...args: never[]) => Error;

/** The agent whose code threw. */
interface Owner {
  name: string;
  definition: { errors?: ErrorClass[] };
}

const ALWAYS_KNOWN: ErrorClass[] = [
  ...[TypeError, RangeError, SyntaxError, ReferenceError, URIError, EvalError, AggregateError],
  ...[RunError, InputError, GuardrailError],
];
const MAX_CHARACTERS = 10_000;
const MAX_CAUSES = 3;
const MAX_ERRORS = 20;
/** HTTP clients keep the request on their errors, and the journal must not keep its credentials. */
const CREDENTIALS = /"(authorization|cookie|[\w-]*(api[-_]?key|secret|password))":/i;

/** The prototypes of errors that this process has seen thrown, by agent and class name. */
const seen = new Map<string, object>();

export function storeError(error: unknown, owner: Owner, depth = 0): StoredError {
  if (!(error instanceof Error))
    return { thrown: smallJson(() => error) ?? String(error).slice(0, MAX_CHARACTERS) };
  const className = error.constructor.name;
  seen.set(`${owner.name} ${className}`, Object.getPrototypeOf(error));
  const fields = fieldNamesOf(error).map((name) =>
    smallJson(() => ({ [name]: Reflect.get(error, name) })),
  );
  const hasCause = error.cause !== undefined && depth < MAX_CAUSES;
  return {
    className,
    name: error.name,
    message: String(error.message).slice(0, MAX_CHARACTERS),
    stack: error.stack?.slice(0, MAX_CHARACTERS),
    fields: Object.assign({}, ...fields),
    cause: hasCause ? storeError(error.cause, owner, depth + 1) : undefined,
    errors:
      error instanceof AggregateError && depth < MAX_CAUSES
        ? error.errors.slice(0, MAX_ERRORS).map((one) => storeError(one, owner, depth + 1))
        : undefined,
  };
}

/** An error with the stored one's fields. It has the same class too, if that class is known here. */
export function restoreError(stored: StoredError, owner: Owner): unknown {
  if ("thrown" in stored) return structuredClone(stored.thrown);
  const { className, name, message, stack, fields, cause, errors } = stored;
  // Zod tells its errors by a mark, and not by their class.
  if (name === "ZodError" && Array.isArray(fields.issues))
    return new z.ZodRealError(structuredClone(fields.issues));
  const known = [...(owner.definition.errors ?? []), ...ALWAYS_KNOWN];
  const prototype =
    known.find((type) => type.name === className)?.prototype ??
    seen.get(`${owner.name} ${className}`);
  const error = new Error(message, cause && { cause: restoreError(cause, owner) });
  error.stack = stack;
  Object.assign(
    error,
    structuredClone(fields),
    errors && { errors: errors.map((one) => restoreError(one, owner)) },
  );
  Object.defineProperty(error, "name", { value: name, writable: true, configurable: true });
  return prototype ? Object.setPrototypeOf(error, prototype) : error;
}

/** The error's own fields, and its class's getters, which could not run on a restored error. */
function fieldNamesOf(error: Error): string[] {
  const names = Object.getOwnPropertyNames(error);
  for (
    let type = Object.getPrototypeOf(error);
    type && type !== Error.prototype;
    type = Object.getPrototypeOf(type)
  ) {
    const members = Object.entries(Object.getOwnPropertyDescriptors(type));
    names.push(...members.flatMap(([name, { get }]) => (get ? name : [])));
  }
  const stored = ["name", "message", "stack", "cause"];
  return names.filter(
    (name) => !stored.includes(name) && !(error instanceof AggregateError && name === "errors"),
  );
}

/** The value as JSON, or `undefined` if it is circular, large or holds a credential. */
function smallJson(read: () => unknown): unknown {
  try {
    const json = toStorable(read());
    return sizeOf(json) <= MAX_CHARACTERS && !CREDENTIALS.test(JSON.stringify(json))
      ? json
      : undefined;
  } catch {
    return undefined;
  }
}

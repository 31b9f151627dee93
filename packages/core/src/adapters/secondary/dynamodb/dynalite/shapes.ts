export type Fields = Record<string, unknown>;

/** Gives the request with its expressions parsed, and their names and values put in. Or throws. */
export type Check = (request: Fields) => Fields;

interface Request extends Fields {
  ExpressionAttributeNames?: Record<string, string>;
  ExpressionAttributeValues?: Record<string, object>;
}

/** Makes a part of the parsed form for a request of its shape. */
type Maker = (request: Request) => unknown;

const EXPRESSIONS = ["Condition", "Update", "KeyCondition", "Filter"].map(
  (kind) => `${kind}Expression`,
);

/**
 * As a prepared statement does. dynalite spends more on checking and parsing a request than on
 * carrying it out, and the stores send few shapes: all that varies is in the names and values.
 */
export function oncePerShape(check: Check): Check {
  const makers = new Map<string, Maker>();
  return (request) => {
    const shape = EXPRESSIONS.map((name) => request[name]).join("|");
    const make = makers.get(shape) ?? prepare(check, request);
    makers.set(shape, make);
    return { ...request, ...(make(request) as Fields) };
  };
}

function prepare(check: Check, request: Request): Maker {
  const slots = new Map<unknown, Maker>();
  // Each name is parsed as its own placeholder, so that it can be found again.
  const names = Object.keys(request.ExpressionAttributeNames ?? {});
  const marks = Object.fromEntries(names.map((name) => [name, name]));
  const checked: Request = check({
    ...request,
    ...(names.length > 0 && { ExpressionAttributeNames: marks }),
  });
  for (const name of names) slots.set(name, (given) => given.ExpressionAttributeNames?.[name]);
  for (const [name, value] of Object.entries(checked.ExpressionAttributeValues ?? {})) {
    slots.set(value, (given) => given.ExpressionAttributeValues?.[name]);
  }
  const added = Object.entries(checked).filter(([name]) => !(name in request));
  return makerOf(Object.fromEntries(added), slots);
}

/** Each request gets a copy, since dynalite changes a parsed update as it applies it. */
function makerOf(part: unknown, slots: Map<unknown, Maker>): Maker {
  const slot = slots.get(part);
  if (slot) return slot;
  if (typeof part !== "object" || part === null) return () => part;
  if (Array.isArray(part)) {
    const makers = part.map((element) => makerOf(element, slots));
    return (request) => makers.map((make) => make(request));
  }
  const fields = Object.entries(part).map(([name, value]) => ({
    name,
    make: makerOf(value, slots),
  }));
  return (request) => {
    const made: Fields = {};
    for (const { name, make } of fields) made[name] = make(request);
    return made;
  };
}

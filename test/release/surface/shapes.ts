// One notation for the exports, the routes and the commands, and the rule for what breaks a caller.
//
// A line is `<shape>  <key>: <type> | <type>`. A type in braces is another shape, and `undefined`
// marks what is optional. A key in parentheses is an argument, so its value goes the other way.
// The names of shapes are only labels: two records are compared by their structure.

/** The types of each key of each shape. The first shape is the root. */
export type Shapes = Map<string, Map<string, string[]>>;

/** What the caller does with a value. A type that is merely exported may be used for `either`. */
type Use = "reads" | "writes" | "either";

const OPPOSITE = { reads: "writes", writes: "reads", either: "either" } as const;

/** Adds an empty shape under a name that is still free. `type` refers to it. */
export function addShape(shapes: Shapes, wanted: string) {
  let name = wanted;
  for (let count = 2; shapes.has(name); count++) name = `${wanted}#${count}`;
  const keys = new Map<string, string[]>();
  shapes.set(name, keys);
  return { name, keys, type: `{${name}}` };
}

export function print(shapes: Shapes) {
  return [...shapes]
    .flatMap(([name, keys]) =>
      [...keys].map(([key, types]) => `${name}  ${key}: ${[...new Set(types)].join(" | ")}\n`),
    )
    .join("");
}

export function parse(text: string): Shapes {
  const shapes: Shapes = new Map();
  for (const line of text.trim().split(/\r?\n/)) {
    const [, name, key, types] = /^(.+?) {2}(.+?): (.+)$/.exec(line);
    shapes.set(name, (shapes.get(name) ?? new Map()).set(key, types.split(" | ")));
  }
  return shapes;
}

const isShape = (type: string) => type.startsWith("{");
const isAnything = (types: string[]) => types.includes("unknown") || types.includes("any");

/** Literals count as their primitive, and all shapes as one kind. */
function kindOf(type: string) {
  if (isShape(type)) return "shape";
  if (type.startsWith('"')) return "string";
  if (type === "true" || type === "false") return "boolean";
  return /^-?\d/.test(type) || type === "integer" ? "number" : type;
}

/**
 * These hand back callbacks that are the library's to call. What it passes to them, such as a
 * tool's context, may gain members, although a caller could call them too.
 */
const CALLBACKS = new Set(["definition", "execute", "needsApproval", "check", "open", "generate"]);

function directionOf(key: string, use: Use): Use {
  if (use === "reads" && CALLBACKS.has(key)) return "either";
  if (key.startsWith("type ")) return "either";
  return key.startsWith("(") ? OPPOSITE[use] : use;
}

/**
 * What a caller of the release would miss today. Keys may be added, but none that the caller must
 * write. What it writes may accept more. What it reads may gain values and variants, but no other
 * kind of value, such as `null`.
 */
export function breaks(releasedText: string, currentText: string): string[] {
  const [released, current] = [parse(releasedText), parse(currentText)];
  const compared = new Map<string, string[]>();

  function compareShapes(was: string, is: string, given: Use): string[] {
    const id = [was, is, given].join("\n");
    if (compared.has(id)) return compared.get(id);
    // Shapes may be circular.
    compared.set(id, []);
    const [before, now] = [released.get(was) ?? new Map(), current.get(is) ?? new Map()];
    // A caller gets an instance of a class from its constructor, and never writes one out.
    const use = before.has("instance of") && given === "writes" ? "reads" : given;
    const found = [];
    for (const [key, types] of before) {
      const place = `${was}  ${key}`;
      if (now.has(key))
        found.push(...compareTypes(place, types, now.get(key), directionOf(key, use)));
      else found.push(`${place} is gone`);
    }
    for (const [key, types] of now) {
      if (!before.has(key) && directionOf(key, use) === "writes" && !types.includes("undefined"))
        found.push(`${was}  ${key} is new and required`);
    }
    compared.set(id, [...new Set(found)]);
    return compared.get(id);
  }

  function compareTypes(place: string, before: string[], now: string[], use: Use): string[] {
    if (use !== "reads" && isAnything(now)) return [];
    if (use !== "writes" && isAnything(before)) return [];
    const lost = before.flatMap((type) => {
      if (isShape(type) && now.some(isShape)) {
        const [nearest] = now
          .filter(isShape)
          .map((other) => compareShapes(type.slice(1, -1), other.slice(1, -1), use))
          .sort((a, b) => a.length - b.length);
        return nearest;
      }
      const isKept = now.includes(type) || (use !== "reads" && now.includes(kindOf(type)));
      const isNowCertain = use !== "writes" && (type === "undefined" || type === "null");
      return isKept || isNowCertain ? [] : [`${place} can no longer be ${type}`];
    });
    const kinds = new Set(before.map(kindOf));
    const unexpected = use === "reads" ? now.filter((type) => !kinds.has(kindOf(type))) : [];
    return [...lost, ...unexpected.map((type) => `${place} may now be ${type}`)];
  }

  const rootOf = (shapes: Shapes) => [...shapes.keys()][0];
  return compareShapes(rootOf(released), rootOf(current), "reads");
}

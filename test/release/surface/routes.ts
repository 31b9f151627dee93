import { addShape, print, type Shapes } from "./shapes.ts";

/** The routes of an OpenAPI document, with what each takes and gives. */
export function describeRoutes(document) {
  const shapes: Shapes = new Map();
  const root = addShape(shapes, "API");
  const known = new Map<string, string[]>();
  const follow = ({ $ref }) =>
    $ref
      .split("/")
      .slice(1)
      .reduce((at, key) => at[key], document);
  const resolved = (node) => (node.$ref ? follow(node) : node);
  const optional = (types, isRequired) => (isRequired ? types : [...types, "undefined"]);

  function typesOf(schema, path: string): string[] {
    if (schema.$ref) return typesOf(follow(schema), schema.$ref.split("/").at(-1));
    if (schema.allOf) return typesOf(merged(schema.allOf.map(resolved)), path);
    const variants = schema.anyOf ?? schema.oneOf;
    if (variants) return variants.flatMap((one) => typesOf(one, path));
    if ("const" in schema) return [JSON.stringify(schema.const)];
    if (schema.enum) return schema.enum.map((value) => JSON.stringify(value));
    return [schema.type ?? "unknown"]
      .flat()
      .flatMap((type) => (type === "object" || type === "array" ? shapeOf(schema, path) : type));
  }

  function shapeOf(schema, path: string) {
    const id = JSON.stringify(schema);
    if (known.has(id)) return known.get(id);
    const { name, keys, type } = addShape(shapes, path);
    known.set(id, [type]);
    const { items, properties = {}, required = [], additionalProperties: others } = schema;
    if (items) keys.set("[index]", typesOf(items, `${name}[]`));
    if (others) keys.set("[key]", optional(typesOf(Object(others), `${name}[]`), false));
    for (const [key, field] of Object.entries(properties))
      keys.set(key, optional(typesOf(field, `${name}.${key}`), required.includes(key)));
    return [type];
  }

  function addRequest({ name, keys }, { parameters = [], requestBody, security }) {
    const ways = security ?? document.security ?? [];
    const schemes = ways.map((way) => Object.keys(way).join("+") || "undefined");
    keys.set("(credentials)", optional(schemes, schemes.length > 0));
    for (const parameter of parameters.map(resolved)) {
      const types = typesOf(parameter.schema, `${name} ${parameter.name}`);
      keys.set(`(${parameter.in} ${parameter.name})`, optional(types, parameter.required));
    }
    const bodies = Object.entries(requestBody?.content ?? {});
    const mediaTypes = bodies.map(([mediaType]) => JSON.stringify(mediaType));
    if (requestBody) keys.set("(content type)", optional(mediaTypes, requestBody.required));
    for (const [mediaType, { schema = {} }] of bodies)
      keys.set(`(${mediaType})`, optional(typesOf(schema, `${name} body`), false));
  }

  function addReplies({ name, keys }, responses) {
    keys.set("status", Object.keys(responses));
    for (const [status, response] of Object.entries(responses)) {
      const { content = {}, headers = {} } = resolved(response);
      const label = Number(status) < 400 ? status : "error";
      for (const header of Object.keys(headers)) keys.set(`${label} header ${header}`, ["string"]);
      for (const [mediaType, { schema = {}, "x-events": events = {} }] of Object.entries(content)) {
        keys.set(`${label} ${mediaType}`, typesOf(schema, `${name} reply`));
        for (const [event, data] of Object.entries(events))
          keys.set(`event ${event}`, typesOf(data, `event ${event}`));
      }
    }
  }

  for (const [path, operations] of Object.entries(document.paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      const route = addShape(shapes, `${method.toUpperCase()} ${path}`);
      root.keys.set(route.name, [route.type]);
      addRequest(route, operation);
      addReplies(route, operation.responses);
    }
  }
  return print(shapes);
}

/** Objects that all apply, as one. A later part narrows the fields of an earlier one. */
function merged(parts) {
  return {
    type: "object",
    properties: Object.assign({}, ...parts.map(({ properties }) => properties)),
    required: parts.flatMap(({ required = [] }) => required),
  };
}

/** The OpenAPI document of a stack that serves the built-in agents. */
export async function openApiOf({ library, startStack, table }) {
  const stack = await startStack({
    config: library.defineConfig({ agents: library.agents }),
    table,
    env: {},
    port: 0,
    adminKey: "admin-key-for-tests",
    log: { info() {}, error: console.error },
  });
  try {
    return await (await fetch(`${stack.url}/openapi.json`)).json();
  } finally {
    await stack.stop();
  }
}

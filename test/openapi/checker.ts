import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { createParser } from "eventsource-parser";

/** A fetch that holds every exchange to the document, and notes which operations succeeded. */
export function checker(document) {
  const ajv = addFormats(new Ajv({ strict: false, allErrors: true })).addSchema(document, "api");
  const faults = [];
  const succeeded = new Set();
  const refusals = new Set();
  const events = new Set();

  function check(what, pointer, value) {
    const escaped = pointer.map((part) =>
      encodeURIComponent(String(part).replaceAll("~", "~0").replaceAll("/", "~1")),
    );
    const validate = ajv.getSchema(`api#/${escaped.join("/")}`);
    if (!validate) faults.push(`${what} is not documented`);
    else if (!validate(value)) faults.push(`${what}: ${ajv.errorsText(validate.errors)}`);
  }

  /** As OpenAPI has it, a literal path wins over a template. */
  function operationFor(method, pathname) {
    const fits = ([path, { [method]: operation }]) => {
      const pattern = path.replace(/\{(\w+)\}/g, (_, name) => {
        const parameter = operation?.parameters.find((one) => one.name === name);
        return parameter?.schema.pattern?.slice(1, -1) ?? "[^/]+";
      });
      return operation && new RegExp(`^${pattern}$`).test(pathname);
    };
    const [path] = Object.entries(document.paths)
      .filter(fits)
      .map(([path]) => path)
      .sort((one, other) => one.split("{").length - other.split("{").length);
    return { path, operation: document.paths[path][method] };
  }

  async function checkRequest(name, at, operation, request) {
    const { searchParams } = new URL(request.url);
    const known = operation.parameters.map((one) => one.name);
    if (operation.security.some((way) => way.token)) known.push("token");
    const given = [...searchParams.keys()].map((key) => key.replace(/\[.*/, ""));
    if (request.headers.has("idempotency-key")) given.push("Idempotency-Key");
    for (const key of given) if (!known.includes(key)) faults.push(`${name} does not list ${key}`);
    const text = await request.text();
    if (!text && operation.requestBody?.required) faults.push(`${name} needs no body`);
    if (!text || !operation.requestBody) return;
    const type = typeOf(request);
    const body = type === "application/json" ? JSON.parse(text) : text;
    check(`${name} body`, [...at, "requestBody", "content", type, "schema"], body);
  }

  async function checkResponse(name, at, operation, response) {
    const status = response.status >= 500 ? "5XX" : response.status;
    const reply = operation.responses[status];
    if (!reply) return faults.push(`${name} does not list ${status}`);
    const replyAt = reply.$ref?.split("/").slice(1) ?? [...at, "responses", status];
    const text = await response.text();
    if (status === 204) return;
    if (reply.headers?.Location && !response.headers.has("location"))
      faults.push(`${name} gave no Location`);
    const type = typeOf(response);
    const contentAt = [...replyAt, "content", type];
    const body = type === "application/json" ? JSON.parse(text) : text;
    check(`${name} ${status}`, [...contentAt, "schema"], body);
    if (type !== "text/event-stream") return;
    createParser({
      onEvent({ event, data }) {
        events.add(event);
        check(`${name} event ${event}`, [...contentAt, "x-events", event], JSON.parse(data));
      },
    }).feed(text);
  }

  async function checkedFetch(url, init) {
    const request = new Request(url, init);
    const method = request.method.toLowerCase();
    const { path, operation } = operationFor(method, new URL(url).pathname);
    const name = `${request.method} ${path}`;
    const at = ["paths", path, method];
    const response = await fetch(url, init);
    if (response.ok) await checkRequest(name, at, operation, request);
    await checkResponse(name, at, operation, response.clone());
    if (response.ok) succeeded.add(name);
    else refusals.add(response.status);
    return response;
  }

  return { fetch: checkedFetch, check, faults, succeeded, refusals, events };
}

const typeOf = ({ headers }) => headers.get("content-type")?.split(";")[0];

import { isRecord } from "../../../../shared/json.ts";
import { type Dialect, presets } from "../presets.ts";
import type { ModelSettings } from "../settings.ts";
import { type Endpoint, endpointOf } from "../transport/endpoint.ts";

/** A request of another library's that is a model call. */
export interface ModelCall {
  endpoint: Endpoint;
  /** The model's name at its provider. */
  name: string;
  body: Record<string, unknown>;
}

const PATHS: [RegExp, Dialect][] = [
  [/\/v1\/messages\/?$/, "messages"],
  [/\/responses\/?$/, "responses"],
  [/\/chat\/completions\/?$/, "chat"],
];

/** Tells a model call by its path, and its provider by its address. `undefined` for any other request. */
export function recognize(
  settings: ModelSettings,
  request: Request,
  body: unknown,
): ModelCall | undefined {
  const url = new URL(request.url);
  const dialect = PATHS.find(([path]) => path.test(url.pathname))?.[1];
  if (!dialect || request.method !== "POST" || !isRecord(body)) return undefined;
  // On Azure's older routes, the path names the model.
  const name = /\/deployments\/([^/]+)/.exec(url.pathname)?.[1] ?? body.model;
  if (typeof name !== "string") return undefined;

  // One gateway may serve several providers: first by dialect, and then by the longest address.
  const isSameVendor = (endpoint: Endpoint): boolean =>
    (endpoint.dialect === "messages") === (dialect === "messages");
  const [known] = endpointsOf(settings, name)
    .filter(({ baseUrl }) => url.href.startsWith(`${baseUrl}/`))
    .sort(
      (a, b) =>
        Number(isSameVendor(b)) - Number(isSameVendor(a)) ||
        b.baseUrl.length - a.baseUrl.length ||
        Number(b.dialect === dialect) - Number(a.dialect === dialect),
    );
  // A server that is not configured goes by its host, so that the operator can still price it.
  const endpoint =
    known ?? endpointOf({ providers: { [url.host]: { baseUrl: url.origin } } }, url.host);
  return { endpoint: { ...endpoint, dialect }, name, body };
}

/** The configured providers, and then every preset at its usual address: the author may bring the key. */
function endpointsOf(settings: ModelSettings, model: string): Endpoint[] {
  const usual = [...presets].map(([name, { baseUrl }]) => [name, { baseUrl }]);
  return [settings, { providers: Object.fromEntries(usual) }].flatMap((some) =>
    Object.keys(some.providers).flatMap((provider) => {
      try {
        return endpointOf(some, provider, model);
      } catch {
        // It has no address, so no request goes to it.
        return [];
      }
    }),
  );
}

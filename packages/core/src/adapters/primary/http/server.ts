import { type Context, Hono } from "hono";
import type { PaymentProvider } from "../../../ports/payment-provider.ts";
import type { Ports } from "../../../ports/ports.ts";
import { ApiError, toApiError } from "../../../shared/api-error.ts";
import { newId } from "../../../shared/ids.ts";
import { errorFields, type LogFields } from "../../../shared/log.ts";
import { noteUse } from "../../../usecases/accounts/authenticate.ts";
import { authorize } from "./auth.ts";
import { errorResponse, internalError } from "./errors.ts";
import type { Connection, Route } from "./route.ts";

export interface HttpSettings {
  /** Without one, the admin routes refuse everyone. */
  adminKey: string | undefined;
  /** Without it, billing is off. */
  payments?: PaymentProvider;
  /** Where the console is, unless the config says otherwise. */
  siteUrl?: string;
}

/** The address of one of the console's pages. */
export function sitePage(
  { config }: Ports,
  settings: HttpSettings,
  page: string,
): string | undefined {
  const site = config.siteUrl ?? settings.siteUrl;
  return site && new URL(`#/${page}`, site).href;
}

/** Serves the routes. Each request gets an id, an access check, the error envelope and a log line. */
export function httpServer(ports: Ports, routes: Route[], settings: HttpSettings): Hono {
  const app = new Hono({ strict: false });

  async function respond(
    { req }: Context,
    path: string | undefined,
    serve: (fields: LogFields) => Promise<Response>,
  ): Promise<Response> {
    const startedAt = performance.now();
    const requestId = newId("req");
    // The route's pattern, never the URL, which is the caller's text.
    const fields: LogFields = { request_id: requestId, method: req.method, route: path };
    const response = await serve(fields).catch((error: unknown) => {
      const refusal = toApiError(error);
      if (!refusal) ports.log.error("request_failed", { ...fields, ...errorFields(error) });
      const plansUrl = sitePage(ports, settings, "plans");
      return errorResponse(refusal ?? internalError(error), requestId, plansUrl);
    });
    response.headers.set("request-id", requestId);
    response.headers.set("cache-control", "no-store");
    response.headers.set("x-content-type-options", "nosniff");
    const run_id = /run_[0-9a-f-]{36}/.exec(response.headers.get("location") ?? req.path)?.[0];
    const duration_ms = Math.round(performance.now() - startedAt);
    ports.log.info("request", { ...fields, run_id, status: response.status, duration_ms });
    return response;
  }

  for (const route of routes) {
    app.on(route.method, route.path, (context) =>
      respond(context, route.path, async (fields) => {
        const { req } = context;
        const param = (name: string): string => req.param(name) ?? "";
        const { address, basePath = "" } = (context.env ?? {}) as Partial<Connection>;
        const incoming = { request: req.raw, url: new URL(req.url), param, address, basePath };
        const caller = await authorize(ports, settings.adminKey, route, incoming);
        fields.account_id = caller.accountId;
        const response = await route.serve(incoming, caller);
        if (caller.key) await noteUse(ports, caller.key);
        return response;
      }),
    );
  }

  app.notFound((context) =>
    respond(context, undefined, async () => {
      const { method, path } = context.req;
      const agents = ports.config.agents.map(({ name }) => `/${name}`).join(", ");
      const message = `There is no route ${method} ${path.slice(0, 100)}. To run an agent, POST to ${agents}.`;
      throw new ApiError("not_found_error", message);
    }),
  );
  return app;
}

import * as z from "zod";
import { documentRoutes } from "../adapters/primary/http/openapi/routes.ts";
import { type Route, route } from "../adapters/primary/http/route.ts";
import type { HttpSettings } from "../adapters/primary/http/server.ts";
import { accountRoutes, webhookRoutes } from "../adapters/primary/rest/account-routes.ts";
import { adminRoutes } from "../adapters/primary/rest/admin-routes.ts";
import { agentRoutes } from "../adapters/primary/rest/agent-routes.ts";
import { paymentRoutes, reportRoutes } from "../adapters/primary/rest/billing-routes.ts";
import { catalogRoutes, memoryRoutes } from "../adapters/primary/rest/catalog-routes.ts";
import { runContentRoutes } from "../adapters/primary/rest/run-content-routes.ts";
import { runRoutes } from "../adapters/primary/rest/run-routes.ts";
import { conversationRoutes, sessionRoutes } from "../adapters/primary/rest/session-routes.ts";
import { signInRoutes } from "../adapters/primary/rest/sign-in-routes.ts";
import { visitorRoutes } from "../adapters/primary/rest/visitor-routes.ts";
import { publicModel } from "../domain/run/trace.ts";
import type { Ports } from "../ports/ports.ts";

/** Every route that is documented, and the two that serve the documents. */
export function servedRoutes(ports: Ports, settings: HttpSettings): Route[] {
  const routes = routesOf(ports, settings);
  return [...documentRoutes(routes, ports.config), ...routes];
}

export function routesOf(ports: Ports, settings: HttpSettings): Route[] {
  return [
    route("GET", "/health", {
      summary: "Check that the API is up",
      access: "anyone",
      reply: z.object({ status: z.literal("ok"), model: z.string() }),
      handle: async () => ({ status: "ok" as const, model: publicModel(ports) }),
    }),
    ...runRoutes(ports),
    ...runContentRoutes(ports, settings),
    ...sessionRoutes(ports),
    ...conversationRoutes(ports, settings),
    ...catalogRoutes(ports),
    ...accountRoutes(ports),
    ...visitorRoutes(ports, settings),
    ...signInRoutes(ports, settings),
    ...paymentRoutes(ports, settings),
    ...reportRoutes(ports),
    ...webhookRoutes(ports),
    ...memoryRoutes(ports),
    ...adminRoutes(ports),
    ...agentRoutes(ports),
  ];
}

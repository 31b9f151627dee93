import * as z from "zod";
import { accountRoutes } from "../accounts/adapters/primary/account-routes.ts";
import { adminRoutes } from "../accounts/adapters/primary/admin-routes.ts";
import { memoryRoutes } from "../accounts/adapters/primary/memory-routes.ts";
import { paymentRoutes } from "../billing/adapters/primary/payment-routes.ts";
import { reportRoutes } from "../billing/adapters/primary/report-routes.ts";
import { visitorRoutes } from "../billing/adapters/primary/visitor-routes.ts";
import { catalogRoutes } from "../catalog/adapters/primary/catalog-routes.ts";
import { documentRoutes } from "../http/openapi/routes.ts";
import { type Route, route } from "../http/route.ts";
import type { HttpSettings } from "../http/server.ts";
import type { Ports } from "../ports.ts";
import { agentRoutes } from "../runs/adapters/primary/agent-routes.ts";
import { feedbackRoutes } from "../runs/adapters/primary/feedback-routes.ts";
import { journalRoutes } from "../runs/adapters/primary/journal-routes.ts";
import { runRoutes } from "../runs/adapters/primary/run-routes.ts";
import { runStreamRoutes } from "../runs/adapters/primary/stream-routes.ts";
import { conversationRoutes } from "../sessions/adapters/primary/conversation-routes.ts";
import { sessionRoutes } from "../sessions/adapters/primary/session-routes.ts";
import { webhookRoutes } from "../webhooks/adapters/primary/webhook-routes.ts";

/** Every route that is documented, and the two that serve the documents. */
export function servedRoutes(ports: Ports, settings: HttpSettings): Route[] {
  const routes = routesOf(ports, settings);
  return [...documentRoutes(routes, ports.config.agents), ...routes];
}

export function routesOf(ports: Ports, settings: HttpSettings): Route[] {
  return [
    route({
      method: "GET",
      path: "/health",
      summary: "Check that the API is up",
      access: "anyone",
      reply: z.object({ status: z.literal("ok"), model: z.string() }),
      handle: async () => ({ status: "ok" as const, model: ports.defaultModel }),
    }),
    ...runRoutes(ports),
    ...journalRoutes(ports),
    ...feedbackRoutes(ports),
    ...runStreamRoutes(ports, settings),
    ...sessionRoutes(ports),
    ...conversationRoutes(ports, settings),
    ...catalogRoutes(ports),
    ...accountRoutes(ports),
    ...visitorRoutes(ports, settings),
    ...paymentRoutes(ports, settings),
    ...reportRoutes(ports),
    ...webhookRoutes(ports),
    ...memoryRoutes(ports),
    ...adminRoutes(ports),
    ...agentRoutes(ports),
  ];
}

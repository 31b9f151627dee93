import * as Wire from "@faregate/metadata";
import { requireTrial, trialAgents } from "../../../domain/plan/plan.ts";
import type { AnyAgent } from "../../../engine/agent.ts";
import type { Ports } from "../../../ports/ports.ts";
import { checkIdempotencyKey } from "../../../shared/api-error.ts";
import { showList } from "../../../shared/pagination.ts";
import { showCatalog, showPlans } from "../../../usecases/catalog/show-agent.ts";
import { signUp } from "../../../usecases/onboarding/sign-up.ts";
import { startTrial } from "../../../usecases/onboarding/start-trial.ts";
import { showRun } from "../../../usecases/runs/show-run.ts";
import { issueToken } from "../http/auth.ts";
import { type Route, route } from "../http/route.ts";
import type { HttpSettings } from "../http/server.ts";
import { visitorOf } from "../http/visitor.ts";
import { readInput } from "./agent-routes.ts";

const POLL_MS = 24 * 60 * 60_000;

/** What a stranger can do with no key. */
export function visitorRoutes(ports: Ports, settings: HttpSettings): Route[] {
  const { config } = ports;
  return [
    route("GET", "/v1/catalog", {
      summary: "See the agents, the plans and the terms of the trial",
      access: "anyone",
      reply: Wire.Catalog,
      handle: async () => showCatalog(ports, settings.payments !== undefined),
    }),
    route("GET", "/v1/plans", {
      summary: "List the plans",
      access: "anyone",
      reply: Wire.listOf(Wire.Plan),
      handle: async () => showList(showPlans(config)),
    }),
    route("POST", "/v1/signup", {
      summary: "Create an account and its first key",
      access: "anyone",
      body: Wire.SignUp,
      status: 201,
      reply: Wire.NewAccount,
      handle: ({ address, body }) => signUp(ports, visitorOf(address, settings.adminKey), body),
    }),
    ...trialAgents(config).map((agent) => trialRoute(ports, settings, agent)),
  ];
}

function trialRoute(ports: Ports, { adminKey }: HttpSettings, agent: AnyAgent): Route {
  return route("POST", `/trial/${agent.name}`, {
    summary: `Try ${agent.name} with no key`,
    access: "anyone",
    idempotent: true,
    body: agent.input,
    read(incoming): Promise<unknown> {
      requireTrial(ports.config);
      return readInput(agent, incoming);
    },
    status: 202,
    reply: Wire.TrialRun,
    async handle({
      address,
      basePath,
      idempotencyKey,
      raw: input,
      headers,
    }): Promise<Wire.TrialRun> {
      checkIdempotencyKey(idempotencyKey);
      const wanted = { agent, input, idempotencyKey };
      const { run, remaining } = await startTrial(ports, visitorOf(address, adminKey), wanted);
      const path = `/agent/${run.id}?token=${issueToken(adminKey, run.accountId, run.id, run.createdAt + POLL_MS)}`;
      headers.set("location", path);
      return { ...(await showRun(ports, run, input)), remaining, poll_url: basePath + path };
    },
  });
}

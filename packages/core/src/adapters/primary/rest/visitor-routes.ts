import * as Wire from "@faregate/metadata";
import type { Config } from "../../../domain/config.ts";
import { trialAgents } from "../../../domain/plan/plan.ts";
import type { AnyAgent } from "../../../engine/agent.ts";
import type { Ports } from "../../../ports/ports.ts";
import { ApiError } from "../../../shared/api-error.ts";
import { showAccount } from "../../../usecases/accounts/show-account.ts";
import { showCodeAgent } from "../../../usecases/catalog/show-agent.ts";
import { signUp } from "../../../usecases/onboarding/sign-up.ts";
import { startTrial } from "../../../usecases/onboarding/start-trial.ts";
import { showRun } from "../../../usecases/runs/show-run.ts";
import { idempotencyKeyOf } from "../http/idempotency-key.ts";
import { showList } from "../http/paging.ts";
import { type Route, route } from "../http/route.ts";
import type { HttpSettings } from "../http/server.ts";
import { issueToken } from "../http/token.ts";
import { visitorOf } from "../http/visitor.ts";
import { readInput } from "./agent-routes.ts";

const POLL_MS = 24 * 60 * 60_000;

/** What a stranger can do with no key. */
export function visitorRoutes(ports: Ports, settings: HttpSettings): Route[] {
  const { config } = ports;
  return [
    route({
      method: "GET",
      path: "/v1/catalog",
      summary: "See the agents, the plans and the terms of the trial",
      access: "anyone",
      reply: Wire.Catalog,
      handle: async () => ({
        model: ports.defaultModel,
        agents: config.agents.map((agent) => showCodeAgent(ports, agent)),
        plans: showPlans(config),
        packs: Object.entries(config.packs).map(([id, { credits, priceUsd }]) => ({
          id,
          credits,
          price_usd: priceUsd,
        })),
        billing: settings.payments !== undefined,
        signup: config.signup.enabled,
        trial: config.trial.enabled
          ? {
              agents: trialAgents(config).map(({ name }) => name),
              runs: config.trial.perAddress,
              max_characters: config.trial.maxCharacters,
            }
          : null,
      }),
    }),
    route({
      method: "GET",
      path: "/v1/plans",
      summary: "List the plans",
      access: "anyone",
      reply: Wire.listOf(Wire.Plan),
      handle: async () => showList({ values: showPlans(config) }),
    }),
    route({
      method: "POST",
      path: "/v1/signup",
      summary: "Create an account and its first key",
      access: "anyone",
      body: Wire.SignUp,
      status: 201,
      reply: Wire.NewAccount,
      async handle({ address, body }): Promise<Wire.NewAccount> {
        const { account, secret } = await signUp(
          ports,
          visitorOf(address, settings.adminKey),
          body,
        );
        return { ...showAccount(account, config), api_key: secret };
      },
    }),
    ...trialAgents(config).map((agent) => trialRoute(ports, settings, agent)),
  ];
}

function trialRoute(ports: Ports, { adminKey }: HttpSettings, agent: AnyAgent): Route {
  return route({
    method: "POST",
    path: `/trial/${agent.name}`,
    summary: `Try ${agent.name} with no key`,
    access: "anyone",
    idempotent: true,
    body: agent.input,
    read(incoming): Promise<unknown> {
      if (ports.config.trial.enabled) return readInput(agent, incoming);
      throw new ApiError("permission_error", "The trial is off. Sign up to run an agent.", {
        code: "trial_off",
        upgrade: true,
      });
    },
    status: 202,
    reply: Wire.TrialRun,
    async handle({ address, basePath, request, raw: input, headers }): Promise<Wire.TrialRun> {
      const wanted = { agent, input, idempotencyKey: idempotencyKeyOf(request) };
      const { run, remaining } = await startTrial(ports, visitorOf(address, adminKey), wanted);
      const path = `/agent/${run.id}?token=${issueToken(adminKey, run.accountId, run.id, run.createdAt + POLL_MS)}`;
      headers.set("location", path);
      return { ...(await showRun(ports, run, input)), remaining, poll_url: basePath + path };
    },
  });
}

function showPlans({ plans }: Config): Wire.Plan[] {
  return Object.entries(plans).map(([id, { name, priceUsd, credits, agents = null }]) => ({
    type: "plan",
    id,
    name,
    price_usd: priceUsd,
    credits: credits === "unlimited" ? null : credits,
    agents,
  }));
}

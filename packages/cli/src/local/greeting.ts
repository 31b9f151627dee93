import { inputFor } from "@faregate/core/engine/agent";
import type { Stack } from "./stack.ts";
import type { Starter } from "./starter-account.ts";

/** What a newcomer needs for a first run. */
export function greeting(
  { url, ports }: Stack,
  { secret, credits }: Starter,
  adminSource: string,
): string {
  const { agents } = ports.config;
  const model =
    ports.defaultModel === "offline"
      ? "offline (not a language model: put ANTHROPIC_API_KEY or OPENAI_API_KEY in .env)"
      : ports.defaultModel;
  const lines = [
    `\nFaregate is listening on ${url}\n`,
    // The key goes in the URL's fragment, which a browser sends to no server.
    `  Console    ${url}/${secret ? `#/sign-in?key=${secret}` : ""}`,
    `  Model      ${model}`,
    `  Agents     ${agents.map(({ name }) => name).join(", ")}`,
    "  Mail       not sent: sign-in codes are printed here",
    `  API key    ${secret ?? "revoked"} (${credits} credits)`,
    `  Admin key  ${adminSource}\n`,
  ];
  const agent =
    agents.find(({ name }) => name === "intake") ??
    agents.find(({ definition }) => !definition.external);
  if (!agent || !secret) return lines.join("\n");
  const body = JSON.stringify(
    (agent.name !== "intake" && agent.definition.example) || inputFor(agent, INQUIRY),
  );
  const auth = `-H 'Authorization: Bearer ${secret}'`;
  return [
    ...lines,
    "Start a run and wait for it:\n",
    `curl -s '${url}/${agent.name}?wait=25' ${auth} -H 'Content-Type: application/json' -d '${body.replaceAll("'", "'\\''")}'\n`,
    `Without ?wait, the answer is a pending run. Poll it at ${url}/agent/<id>.\n`,
  ].join("\n");
}

const INQUIRY = "We are 40 people and need a new booking site by March. Budget: $30,000.";

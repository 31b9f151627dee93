import { presetOf } from "@faregate/core/adapters/secondary/llm/presets";
import {
  defaultModelId,
  type ModelSettings,
  OFFLINE,
  parseModelId,
  readModelSettings,
  variableOf,
} from "@faregate/core/adapters/secondary/llm/settings";
import { senderProblem } from "@faregate/core/adapters/secondary/ses/ses-mailer";
import { knownValues } from "@faregate/functions/bundle-job";
import type { Stage } from "@faregate/functions/stack-options";
import { orRefusal, refusal } from "./refusal.ts";

type Values = Record<string, string>;

export interface Secrets {
  /** Those that are set, by name. */
  values: Values;
  models: ModelSettings;
  defaultModel: string;
}

const PREFIX = "SST_SECRET_";
const MIN_ADMIN_KEY_LENGTH = 32;

/** The stage's secrets, if it could run with them. */
export function readSecrets(stage: Stage): Secrets {
  // Read where `sst.Secret` reads them. Its `value` resolves too late to stop a deploy from starting.
  const values = Object.fromEntries(
    Object.entries(process.env).flatMap(([name, value]) =>
      name.startsWith(PREFIX) && value?.trim() ? [[name.slice(PREFIX.length), value.trim()]] : [],
    ),
  );
  checkAdminKey(values);
  const problem = values.FAREGATE_MAIL_FROM && senderProblem(values.FAREGATE_MAIL_FROM);
  if (problem) throw refusal(problem, "FAREGATE_MAIL_FROM");
  for (const name of stage.workerSecrets) {
    if (!values[name]) throw refusal(`"workerSecrets" lists ${name}, which is not set.`, name);
  }
  // Lambda sets the region. Which one it is makes no difference to these checks.
  const env = { AWS_REGION: "us-east-1", ...knownValues(stage.environment), ...values };
  const models = orRefusal(() => readModelSettings(env), "<name>");
  return { values, models, defaultModel: checkedModelId(models) };
}

function checkAdminKey(values: Values): void {
  if ((values.FAREGATE_ADMIN_KEY?.length ?? 0) >= MIN_ADMIN_KEY_LENGTH) return;
  throw refusal(
    `It needs an admin key of at least ${MIN_ADMIN_KEY_LENGTH} characters.`,
    "FAREGATE_ADMIN_KEY",
  );
}

/** The default model's id, if a worker with these secrets could call it. */
function checkedModelId(settings: ModelSettings): string {
  const id = orRefusal(() => defaultModelId(settings), "<name>");
  if (settings.model === OFFLINE) {
    throw refusal('"offline" is not a language model, and runs only locally.', "FAREGATE_MODEL");
  }
  if (id === OFFLINE) {
    throw refusal(
      "It has no model: it needs a provider's key, or FAREGATE_MODEL and that provider's settings.",
      "ANTHROPIC_API_KEY",
    );
  }
  const { provider } = parseModelId(id);
  const { hosted, baseUrl } = presetOf(provider);
  if (baseUrl && !hosted && !settings.providers[provider]?.baseUrl) {
    throw refusal(
      `${provider} is looked for on 127.0.0.1, where a Lambda has nothing.`,
      variableOf(provider, "BASE_URL"),
    );
  }
  return id;
}

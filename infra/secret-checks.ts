import { presetOf } from "@faregate/core/adapters/secondary/llm/presets";
import {
  defaultModelId,
  OFFLINE,
  parseModelId,
  readModelSettings,
  variableOf,
} from "@faregate/core/adapters/secondary/llm/settings";
import { knownValues } from "@faregate/functions/bundle-job";
import type { Stage } from "@faregate/functions/stack-options";
import { orRefusal, refusal } from "./refusal.ts";

type Values = Record<string, string>;

export interface Secrets {
  /** Those that are set, by name. */
  values: Values;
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
  for (const name of stage.workerSecrets) {
    if (!values[name]) throw refusal(`"workerSecrets" lists ${name}, which is not set.`, name);
  }
  return { values, defaultModel: checkedModelId({ ...knownValues(stage.environment), ...values }) };
}

function checkAdminKey(values: Values): void {
  if ((values.FAREGATE_ADMIN_KEY?.length ?? 0) >= MIN_ADMIN_KEY_LENGTH) return;
  throw refusal(
    `It needs an admin key of at least ${MIN_ADMIN_KEY_LENGTH} characters.`,
    "FAREGATE_ADMIN_KEY",
  );
}

/** The default model's id, if a worker with these secrets could call it. */
function checkedModelId(values: Values): string {
  const settings = orRefusal(() => readModelSettings(values), "<name>");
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
  if (!presetOf(provider).hosted && !settings.providers[provider]?.baseUrl) {
    throw refusal(
      `${provider} is looked for on 127.0.0.1, where a Lambda has nothing.`,
      variableOf(provider, "BASE_URL"),
    );
  }
  return id;
}

import { presetOf } from "@faregate/core/adapters/secondary/llm/presets";
import {
  defaultModelId,
  OFFLINE,
  parseModelId,
  readModelSettings,
  variableOf,
} from "@faregate/core/adapters/secondary/llm/settings";

type Values = Record<string, string | undefined>;

const MIN_ADMIN_KEY_LENGTH = 32;

export function checkAdminKey(values: Values): void {
  if ((values.FAREGATE_ADMIN_KEY?.length ?? 0) >= MIN_ADMIN_KEY_LENGTH) return;
  throw refusal(
    `It needs an admin key of at least ${MIN_ADMIN_KEY_LENGTH} characters.`,
    "FAREGATE_ADMIN_KEY",
  );
}

export function checkPresent(values: Values, name: string): void {
  if (!values[name]) throw refusal(`infra/stage.ts lists ${name}, which is not set.`, name);
}

/** The default model's id, if a worker with these secrets could call it. */
export function checkedModelId(values: Values): string {
  const settings = orRefusal(() => readModelSettings(values));
  const id = orRefusal(() => defaultModelId(settings));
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

function orRefusal<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw refusal((error as Error).message, "<name>");
  }
}

/** Pulumi prints a `RunError` without a stack. */
function refusal(reason: string, secret: string): Error {
  return new $util.RunError(
    `The stage "${$app.stage}" cannot be deployed. ${reason}\n` +
      `  npx sst secret set ${secret} <value> --stage ${$app.stage}`,
  );
}

import {
  checkProviders,
  failed,
  type ProviderCheck,
} from "@faregate/core/adapters/secondary/llm/doctor";
import {
  defaultModelId,
  type ModelSettings,
  readModelSettings,
} from "@faregate/core/adapters/secondary/llm/settings";
import { stripeChecks } from "./doctor-stripe.ts";

/** Prints what each configured provider says, and returns the exit code. */
export async function doctor(
  env: Record<string, string | undefined>,
  options: { live?: boolean; config?: string },
): Promise<number> {
  let settings: ModelSettings;
  try {
    settings = readModelSettings(env);
  } catch (error) {
    console.log(`settings\n  FAIL  ${(error as Error).message}`);
    return 1;
  }
  const checks = await checkProviders(settings, options);
  // A provider that has already failed would only fail again for each agent.
  if (options.live && checks.length > 0 && checks.every((check) => check.ok)) {
    checks.push(await checkConfiguredAgents(settings, options.config));
  }
  const all = [...checks, ...(await stripeChecks(env, options.config))];
  for (const { provider, findings } of all) {
    console.log(provider);
    for (const { ok, message } of findings) console.log(`  ${ok ? "ok  " : "FAIL"}  ${message}`);
  }
  if (checks.length === 0) {
    console.log("No provider is configured, so runs use offline, which is not a language model.");
    console.log("Set ANTHROPIC_API_KEY or OPENAI_API_KEY, or see docs/models.md for the others.");
  } else if (!options.live) {
    console.log("\nAdd --live to make a small, paid call on each, and one for each agent.");
  }
  const hasConfig = await printWorstCase(settings, options.config);
  return hasConfig && all.every((check) => check.ok) ? 0 : 1;
}

/** False if the config or the default model cannot be read. */
async function printWorstCase(
  settings: ModelSettings,
  configFile: string | undefined,
): Promise<boolean> {
  const { worstCaseLines } = await import("./doctor-worst-case.ts");
  const { loadConfig } = await import("../config/load-config.ts");
  try {
    const config = await loadConfig(configFile);
    const lines = worstCaseLines({ config, defaultModel: defaultModelId(settings) });
    console.log(`\n${lines.join("\n")}`);
    return true;
  } catch (error) {
    console.log(`\nworst case\n  FAIL  ${(error as Error).message}`);
    return false;
  }
}

async function checkConfiguredAgents(
  settings: ModelSettings,
  configFile: string | undefined,
): Promise<ProviderCheck> {
  const { checkAgents } = await import("@faregate/core/adapters/secondary/llm/doctor-agents");
  const { loadConfig } = await import("../config/load-config.ts");
  const findings = await loadConfig(configFile).then(
    ({ agents }) => checkAgents(settings, agents),
    (error: unknown) => [failed(error)],
  );
  return { provider: "agents", ok: findings.every((finding) => finding.ok), findings };
}

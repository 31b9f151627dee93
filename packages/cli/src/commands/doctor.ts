import { checkProviders } from "@faregate/core/adapters/secondary/llm/doctor";
import {
  type ModelSettings,
  readModelSettings,
} from "@faregate/core/adapters/secondary/llm/settings";

/** Prints what each configured provider says, and returns the exit code. */
export async function doctor(
  env: Record<string, string | undefined>,
  options: { live?: boolean },
): Promise<number> {
  let settings: ModelSettings;
  try {
    settings = readModelSettings(env);
  } catch (error) {
    console.log(`settings\n  FAIL  ${(error as Error).message}`);
    return 1;
  }
  const checks = await checkProviders(settings, options);
  for (const { provider, findings } of checks) {
    console.log(provider);
    for (const { ok, message } of findings) console.log(`  ${ok ? "ok  " : "FAIL"}  ${message}`);
  }
  if (checks.length === 0) {
    console.log("No provider is configured, so runs use offline, which is not a language model.");
    console.log("Set ANTHROPIC_API_KEY or OPENAI_API_KEY, or see docs/models.md for the others.");
  } else if (!options.live) {
    console.log("\nAdd --live to make one small tool call on each. It costs a few tokens.");
  }
  return checks.every((check) => check.ok) ? 0 : 1;
}

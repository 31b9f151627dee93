import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { defaultModelId, readModelSettings } from "@faregate/core/adapters/secondary/llm/settings";
import { messageOf } from "@faregate/core/shared/errors";
import { type BundleReport, knownValues, PLACEHOLDER } from "@faregate/functions/bundle-job";
import { isModelSetting } from "@faregate/functions/secret-names";
import { EXIT } from "../exit-codes.ts";
import { localNames } from "../lambda/local-names.ts";
import { prepareFunctions } from "../lambda/prepare.ts";
import { readStackOptions } from "../lambda/stack-options.ts";
import type { Env } from "../local/settings.ts";
import { escapeControls } from "../terminal/escape.ts";

export interface CheckOptions {
  config?: string;
  stage: string;
}

const MAX_FILES_SHOWN = 20;

/** Does what a deploy does before it touches AWS, with the local settings for the stage's secrets. */
export async function check(env: Env, options: CheckOptions): Promise<number> {
  const { faults, warnings, bundles } = await reportOn(env, options);
  for (const [name, { bytes }] of Object.entries(bundles))
    console.log(`${name.padEnd(8)} ${Math.round(bytes / 1024)} KB`);
  const files = bundles.Worker?.files ?? [];
  const more = files.length > MAX_FILES_SHOWN ? `, and ${files.length - MAX_FILES_SHOWN} more` : "";
  if (files.length > 0)
    console.log(escapeControls(`Files    ${files.slice(0, MAX_FILES_SHOWN).join(", ")}${more}`));
  for (const warning of warnings) console.error(`Warning: ${escapeControls(warning)}`);
  for (const fault of faults) console.error(`Fault: ${escapeControls(fault)}`);
  console.log(faults.length > 0 ? "Not ready to deploy." : "Ready to deploy.");
  return faults.length > 0 ? EXIT.badResult : EXIT.ok;
}

async function reportOn(env: Env, options: CheckOptions): Promise<BundleReport> {
  const root = realpathSync(".");
  const out = mkdtempSync(join(tmpdir(), "faregate-check-"));
  try {
    const stage = await readStackOptions(root, options.stage).catch((error) => {
      throw new Error(`sst.config.ts: ${messageOf(error)}`);
    });
    const names = [...Object.keys(env).filter(isModelSetting), ...stage.workerSecrets];
    const secrets = Object.fromEntries(names.map((name) => [name, env[name] ?? PLACEHOLDER]));
    const environment = knownValues(stage.environment);
    // The config is also loaded in this process, for its warnings.
    Object.assign(process.env, secrets, environment);
    const { workerSecrets, files, external } = stage;
    return await prepareFunctions(
      {
        root,
        out,
        stage: options.stage,
        config: options.config ?? stage.config,
        defaultModel: defaultModelId(
          readModelSettings({ AWS_REGION: "us-east-1", ...environment, ...secrets }),
        ),
        secrets,
        workerSecrets,
        environment,
        files,
        external,
      },
      localNames(root),
    );
  } catch (error) {
    return { faults: [messageOf(error)], warnings: [], bedrockModels: [], bundles: {} };
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
}

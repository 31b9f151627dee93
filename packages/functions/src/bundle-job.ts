import type { FunctionName } from "./secret-names.ts";

/** What a deploy, or `faregate check`, asks to have built and loaded. It travels as JSON. */
export interface BundleJob {
  /** The project's folder. */
  root: string;
  stage: string;
  config: string;
  defaultModel: string;
  secrets: Record<string, string>;
  workerSecrets: string[];
  environment: Record<string, string>;
  files: string[];
  external: string[];
  /** Gets a folder for each function, and `sourcemaps`. */
  out: string;
}

export interface BundleReport {
  /** Why the functions would not work on Lambda. With any, the deploy stops. */
  faults: string[];
  warnings: string[];
  /** The ids, without `bedrock:`, of the models on Bedrock that the code or the config names. */
  bedrockModels: string[];
  bundles: Partial<Record<FunctionName, { bytes: number; files: string[] }>>;
}

/** A Pulumi output has no value until its resource exists, so the trial load gets a stand-in. */
export function knownValues(environment: Record<string, unknown>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(environment).map(([name, value]) => [
      name,
      typeof value === "string" ? value : PLACEHOLDER,
    ]),
  );
}

/** In place of a value that a function is not given. It passes for a key and for a URL. */
export const PLACEHOLDER = "https://withheld.invalid";

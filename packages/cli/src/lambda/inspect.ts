// Finds what would fail on Lambda only when a run reaches it, and so is not seen by a trial load.
import { existsSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, relative, resolve } from "node:path";
import type { BundleJob } from "@faregate/functions/bundle-job";
import { isModelSetting, secretNames } from "@faregate/functions/secret-names";
import type { Message } from "esbuild";
import { isInstalled } from "../config/bundling.ts";
import type { Survey } from "./bundle.ts";

export interface Findings {
  faults: string[];
  warnings: string[];
}

const NATIVE_ADVICE =
  'Use a package in plain JavaScript or WebAssembly, or put it in a layer built for arm64 and name it in the stack\'s "external" and "layers".';
const ENV_READ =
  /(?:process\.env(?:\??\.|\[["'])|\$\{env:)(\w+)|\{([^{}]*)\}\s*=\s*process\.env\b/g;
const LOADS_BINARY = /\.node["'`]|gyp|["']bindings["']|process\.(dlopen|arch)|\barch\(\)/;
const LOOKS_SECRET = /KEY|TOKEN|SECRET|PASSWORD|URL/;

/** `local` has the names that are set in the project's `.env`. */
export function inspect({ sources, warnings }: Survey, job: BundleJob, local: string[]): Findings {
  const own = [...sources].filter(([path]) => !isInstalled(path));
  const settings = unlistedSettings(own, job, local);
  return {
    faults: [
      ...nativePackages(sources).map(
        (name) =>
          `The package "${name}" has native code, which cannot be bundled. ${NATIVE_ADVICE}`,
      ),
      ...own.flatMap(([path, text]) => unbundledPackages(relative(job.root, path), text, job)),
      ...job.files
        .filter((path) => !existsSync(resolve(job.root, path)))
        .map((path) => `The stack's "files" names ${path}, which does not exist.`),
      ...settings.faults,
    ],
    warnings: [
      ...warnings
        .filter(
          ({ id, location }) =>
            id.startsWith("unsupported-") && !/node_modules/.test(location?.file ?? ""),
        )
        .map((warning) => `${describe(warning)}. On Lambda it finds only what "files" deploys.`),
      ...settings.warnings,
    ],
  };
}

/** One of esbuild's messages, with its place. */
export function describe({ text, location }: Message): string {
  const advice = /\.node"/.test(text) ? `. This is native code. ${NATIVE_ADVICE}` : "";
  const isOurs = !location || location.file === "handler.js";
  return `${isOurs ? "" : `${location.file}:${location.line}: `}${text}${advice}`;
}

/** Some packages have a binary only for their command, so the bundled part must look for one too. */
function nativePackages(sources: Survey["sources"]): string[] {
  const paths = [...sources].flatMap(([path, text]) => (LOADS_BINARY.test(text) ? path : []));
  const folders = paths.flatMap(
    (path) => /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path) ?? [],
  );
  return [...new Set(folders)].flatMap((folder) => {
    const file = join(folder, "package.json");
    if (!existsSync(file)) return [];
    const { name, gypfile, optionalDependencies = {} } = JSON.parse(readFileSync(file, "utf8"));
    const isNative =
      gypfile ||
      ["binding.gyp", "prebuilds"].some((part) => existsSync(join(folder, part))) ||
      Object.keys(optionalDependencies).some((other) => /linux-(x64|arm64)/.test(other));
    return isNative ? [name] : [];
  });
}

/** esbuild does not follow a `require` that was made by `createRequire`. */
function unbundledPackages(file: string, text: string, { external }: BundleJob): string[] {
  const loaders = [...text.matchAll(/(\w+)\s*=\s*createRequire\(/g)].map(
    ([, name]) => `\\b${name}`,
  );
  const callee = [...loaders, "createRequire\\([^()]*\\)"].join("|");
  return [...text.matchAll(new RegExp(`(?:${callee})\\(\\s*["']([^."'][^"']*)`, "g"))]
    .map(([, name = ""]) => name)
    .filter((name) => !isBuiltin(name) && !external.some((other) => name.startsWith(other)))
    .map(
      (name) => `${file} loads "${name}" through createRequire, which is not bundled. Import it.`,
    );
}

/** Settings that the author's code reads, and that it has locally but would lack on the stage. */
function unlistedSettings(own: [string, string][], job: BundleJob, local: string[]): Findings {
  const { exposed } = secretNames(Object.keys(job.secrets), job.workerSecrets);
  const given = [...exposed, ...Object.keys(job.environment)];
  const findings: Findings = { faults: [], warnings: [] };
  for (const [path, text] of own) {
    const read = [...text.matchAll(ENV_READ)].flatMap(
      ([, one, many]) => one ?? many?.match(/\w+/g) ?? [],
    );
    for (const name of new Set(read)) {
      if (!local.includes(name) || given.includes(name) || /^(AWS_|BEDROCK_REGION$)/.test(name))
        continue;
      const advice = isModelSetting(name)
        ? `Run: npx sst secret set ${name} <value> --stage ${job.stage}`
        : 'Name it in the stack\'s "workerSecrets", or in "environment" if it is no secret.';
      findings[LOOKS_SECRET.test(name) ? "faults" : "warnings"].push(
        `${relative(job.root, path)} reads ${name}, which is in .env but would not be set on Lambda. ${advice}`,
      );
    }
  }
  return findings;
}

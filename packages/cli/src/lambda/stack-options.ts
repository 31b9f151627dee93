import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { type StackOptions, type Stage, stageOf } from "@faregate/functions/stack-options";
import { build } from "esbuild";

/** Can be called, constructed and read from without end: a stand-in for SST's resources. */
const anything: unknown = new Proxy(Object.bind(null), {
  get: (_, key) => (key === "then" ? undefined : key === Symbol.toPrimitive ? () => "" : anything),
  apply: () => anything,
  construct: () => anything as object,
});

/**
 * The options that the project's `sst.config.ts` gives this stage. The file is run up to its call
 * of `faregate()`, with stand-ins for SST, so no resource is made and no AWS account is needed.
 */
export async function readStackOptions(root: string, stage: string): Promise<Stage> {
  const file = join(root, "sst.config.ts");
  if (!existsSync(file)) return stageOf({}, stage);
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [file],
    bundle: true,
    platform: "node",
    format: "cjs",
    packages: "external",
    external: ["faregate/sst"],
    supported: { "dynamic-import": false },
    write: false,
    logLevel: "silent",
  });

  const options = await new Promise<StackOptions>((resolve, reject) => {
    const faregate = (given: StackOptions = {}): Promise<never> => {
      resolve(given);
      return new Promise(() => {});
    };
    const load = createRequire(file);
    const require = (name: string): unknown => {
      if (name === "faregate/sst") return { faregate };
      return /^@(pulumi|pulumiverse|sst-provider)\//.test(name) ? anything : load(name);
    };
    const module = { exports: {} as { default: SstConfig } };
    const $app = { stage };
    const globals = { ...standIns(outputFiles[0]?.text), process, console, URL, Buffer };
    const $config = (config: SstConfig): SstConfig => config;
    runInNewContext(outputFiles[0]?.text ?? "", {
      ...globals,
      module,
      require,
      $app,
      $config,
      $dev: false,
    });
    const config = module.exports.default;
    Promise.resolve(config.app({ stage }))
      .then((app) => Object.assign($app, app) && config.run())
      .then(() => reject(new Error('It does not call faregate() from "faregate/sst".')), reject);
  });
  return stageOf(options, stage);
}

interface SstConfig {
  app(input: { stage: string }): unknown;
  run(): unknown;
}

/** SST's globals: its helpers, which start with `$`, and the usual providers. */
function standIns(code = ""): Record<string, unknown> {
  const names = ["sst", "aws", "cloudflare", "random", "stripe", ...(code.match(/\$\w+/g) ?? [])];
  return Object.fromEntries(names.map((name) => [name, anything]));
}

import { spawn } from "node:child_process";
import { once } from "node:events";

/** Runs npm with its output on standard error, and tells whether it succeeded. */
export async function npm(
  command: "install" | "pack",
  cwd: string,
  settings: Record<string, string> = {},
): Promise<boolean> {
  // Windows needs a shell to run npm, so paths go in the environment, where they need no quoting.
  const config = Object.entries(settings).map(([name, value]) => [`npm_config_${name}`, value]);
  const env = { ...process.env, ...Object.fromEntries(config) };
  const child = spawn(`npm ${command}`, {
    cwd,
    env,
    shell: true,
    stdio: ["ignore", command === "pack" ? "ignore" : 2, 2],
  });
  const [code] = await once(child, "exit");
  return code === 0;
}

import { execFile } from "node:child_process";
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../synth/paths.ts";

const run = promisify(execFile);

export function write(folder: string, files: Record<string, string>): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

/**
 * A project as `faregate init` writes it, with the packed tarball in its `node_modules`. The
 * packages that the tarball declares are linked from the checkout, which saves an install.
 */
export async function packedProject(): Promise<string> {
  const folder = join(realpathSync(mkdtempSync(join(tmpdir(), "faregate-project-"))), "shop");
  const installed = join(folder, "node_modules/faregate");
  mkdirSync(installed, { recursive: true });
  const { stdout } = await run("npm", ["pack", "--pack-destination", dirname(folder)], {
    cwd: ROOT,
  });
  const tarball = join(dirname(folder), stdout.trim().split("\n").at(-1) ?? "");
  await run("tar", ["-xzf", tarball, "-C", installed, "--strip-components=1"]);

  const manifest = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
  for (const name of Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })) {
    const link = join(folder, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), link);
  }
  const dependencies = { faregate: `file:${tarball}` };
  write(folder, { "package.json": JSON.stringify({ name: "shop", type: "module", dependencies }) });
  const { code, output } = await faregate(folder, "init", "--no-install");
  if (code !== 0) throw new Error(output);
  return folder;
}

/** Runs the command that is installed in `project`, with none of this process's settings. */
export function faregate(project: string, ...args: string[]) {
  const bin = join(project, "node_modules/faregate/dist/faregate.js");
  return new Promise<{ code: unknown; output: string }>((resolve) => {
    execFile(process.execPath, [bin, ...args], { cwd: project, env: {} }, (error, out, errors) =>
      resolve({ code: error?.code ?? 0, output: out + errors }),
    );
  });
}

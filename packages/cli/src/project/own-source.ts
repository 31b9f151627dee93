import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { npm } from "./npm.ts";

interface OwnPackage {
  root: string;
  version: string;
}

/**
 * The dependency by which a project gets this very copy of Faregate. That is the git commit or the
 * registry's version that it was installed from. Any other copy is packed into the project's
 * `vendor/`, since the tarball or the clone that it came from will not be on the next machine.
 */
export async function dependencyOn(own: OwnPackage, project: string): Promise<string> {
  return publicSource(own) ?? `file:${await vendor(own, project)}`;
}

/** npm records where each package came from, except for a global install. */
function publicSource({ root, version }: OwnPackage): string | undefined {
  const record = join(dirname(root), ".package-lock.json");
  if (!existsSync(record)) return undefined;
  const { packages = {} } = JSON.parse(readFileSync(record, "utf8"));
  const resolved: string = packages[`node_modules/${basename(root)}`]?.resolved ?? "";
  // A token in the address would be committed with package.json.
  if (/^(git\+)?https?:\/\/[^/]*@/.test(resolved)) return undefined;
  if (/^git[+:]/.test(resolved)) return resolved;
  const isFromRegistry = /^https?:.*\/faregate\/-\/faregate-[^/]+\.tgz$/.test(resolved);
  return isFromRegistry ? version : undefined;
}

async function vendor({ root, version }: OwnPackage, project: string): Promise<string> {
  const name = `faregate-${version}.tgz`;
  const target = join(project, "vendor", name);
  if (existsSync(target))
    throw new Error(`${target} exists, and may be another copy. Remove it, and try again.`);
  const scratch = mkdtempSync(join(tmpdir(), "faregate-pack-"));
  try {
    const isCheckout = existsSync(join(root, "scripts/prepare.mjs"));
    if (isCheckout) console.error("Building the package from this checkout…");
    const source = isCheckout ? root : withoutScripts(root, join(scratch, "package"));
    if (
      !(await npm("pack", source, {
        pack_destination: scratch,
        loglevel: "error",
        foreground_scripts: "false",
      }))
    )
      throw new Error(`npm could not pack the copy of Faregate in ${root}.`);
    mkdirSync(dirname(target), { recursive: true });
    cpSync(join(scratch, name), target);
    return `vendor/${name}`;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** An installed copy is built already, and lacks the build scripts that `npm pack` would run. */
function withoutScripts(root: string, copy: string): string {
  cpSync(root, copy, { recursive: true, filter: (path) => path !== join(root, "node_modules") });
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  writeFileSync(join(copy, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  return copy;
}

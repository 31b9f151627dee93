import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { messageOf } from "@faregate/core/shared/errors";
import { isRecord } from "@faregate/core/shared/json";
import { decodeText } from "@faregate/core/shared/text/decode";

type Entries = Record<string, string>;

/** The part of package.json that a project needs. */
export interface Manifest {
  name?: string;
  private?: boolean;
  type?: string;
  scripts?: Entries;
  dependencies?: Entries;
  devDependencies?: Entries;
}

export const SCRIPTS: Entries = {
  dev: "faregate dev",
  start: "faregate start",
  test: "vitest run",
  check: "tsc && faregate check",
  deploy: "sst deploy",
};

const DEV_DEPENDENCIES = ["@types/node", "sst", "typescript", "vitest"];

/** What `npm init` writes as the test script. */
const NO_TEST = /^echo "Error: no test specified"/;

export function readManifest(folder: string): Manifest | undefined {
  const path = join(folder, "package.json");
  if (!existsSync(path)) return undefined;
  try {
    const manifest: unknown = JSON.parse(decodeText(readFileSync(path)));
    if (isRecord(manifest)) return manifest;
    throw new Error("It is not an object");
  } catch (error) {
    throw new Error(`${path} is not valid: ${messageOf(error)}.`);
  }
}

/** Keeps the indentation and the line ends of a file that is there. */
export function writeManifest(folder: string, manifest: Manifest): void {
  const path = join(folder, "package.json");
  const before = existsSync(path) ? decodeText(readFileSync(path)) : "";
  const text = `${JSON.stringify(manifest, null, /^[ \t]+(?=")/m.exec(before)?.[0] ?? 2)}\n`;
  writeFileSync(path, before.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text);
}

export function versionIn(manifest: Manifest | undefined, name: string): string | undefined {
  return manifest?.dependencies?.[name] ?? manifest?.devDependencies?.[name];
}

/** The folder's name, in a form that suits both npm and the names of AWS resources. */
export function projectName(folder: string): string {
  const words = basename(folder).normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const name = words
    .replace(/[^a-z0-9]+/g, "-")
    .replace(/^[^a-z]+/, "")
    .slice(0, 20)
    .replace(/-$/, "");
  return name === "" || name === "faregate" ? "shop" : name;
}

/**
 * Adds the scripts and packages that are missing, and changes none that the user has. The versions
 * are those in `own`, Faregate's own package.json, since it is tested with them.
 */
export function completed(
  manifest: Manifest,
  own: Manifest | undefined,
  faregate: string,
): Manifest {
  const missing = (wanted: [string, string | undefined][]): Entries =>
    Object.fromEntries(
      wanted.flatMap(([name, version = "*"]) =>
        versionIn(manifest, name) ? [] : [[name, version]],
      ),
    );
  const scripts = Object.entries(manifest.scripts ?? {}).filter(([, line]) => !NO_TEST.test(line));
  return {
    ...manifest,
    scripts: { ...SCRIPTS, ...Object.fromEntries(scripts) },
    dependencies: {
      ...manifest.dependencies,
      ...missing([
        ["faregate", faregate],
        ["zod", versionIn(own, "zod")],
      ]),
    },
    devDependencies: {
      ...manifest.devDependencies,
      ...missing(DEV_DEPENDENCIES.map((name) => [name, versionIn(own, name)])),
    },
  };
}

import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseEnvFile } from "./env-file.ts";

export type Env = Record<string, string | undefined>;

/**
 * The environment over `.env`, without surrounding white space or empty values. What `.env` adds
 * also goes into `process.env`, where a config and its tools look for it.
 */
export function readEnv(): Env {
  // Python's virtual environments are folders, often of this name.
  const isFile = statSync(".env", { throwIfNoEntry: false })?.isDirectory() === false;
  const { values: file, problems } = parseEnvFile(isFile ? readFileSync(".env") : Buffer.of());
  for (const problem of problems) console.error(`faregate: .env: ${problem}`);
  const env = { ...tidied(file), ...tidied(process.env) };
  for (const name in file) if (env[name]) process.env[name] ||= env[name];
  return env;
}

function tidied(env: object): Env {
  return Object.fromEntries(
    Object.entries(env)
      .map(([name, value]) => [name, value?.trim()])
      .filter(([, value]) => value),
  );
}

export function portOf({ PORT = "4700" }: Env): number {
  if (!/^\d{1,5}$/.test(PORT) || Number(PORT) > 65_535) {
    throw new Error(`PORT must be a number from 0 to 65535, not "${PORT}".`);
  }
  return Number(PORT);
}

export interface DataFolder {
  root: string;
  table: string;
  adminKey: string;
  /** The mail that a stage would have sent. */
  outbox: string;
  /** Holds the address of the stack that is running on this folder. */
  url: string;
}

export function dataFolderOf({ FAREGATE_DATA_DIR = ".faregate" }: Env): DataFolder {
  const root = resolve(FAREGATE_DATA_DIR);
  return {
    root,
    table: join(root, "table"),
    adminKey: join(root, "admin-key"),
    outbox: join(root, "outbox"),
    url: join(root, "url"),
  };
}

export function createDataFolder(folder: DataFolder): void {
  mkdirSync(folder.root, { recursive: true, mode: 0o700 });
}

/** From the settings, or else made once and kept in the data folder. */
export function adminKeyOf(env: Env, folder: DataFolder): string {
  if (env.FAREGATE_ADMIN_KEY) return env.FAREGATE_ADMIN_KEY;
  if (!existsSync(folder.adminKey)) {
    // Renamed into place, so that a kill cannot leave an empty key.
    writeFileSync(`${folder.adminKey}.new`, `admin_${randomBytes(32).toString("hex")}\n`, {
      mode: 0o600,
    });
    renameSync(`${folder.adminKey}.new`, folder.adminKey);
  }
  return readFileSync(folder.adminKey, "utf8").trim();
}

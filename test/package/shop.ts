import { execFile } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished } from "vitest";
import { ROOT, tempFolder } from "../command/command.ts";
import { followGuide } from "./guide.ts";

export async function sh(cwd, command, ...args) {
  const done = await promisify(execFile)(command, args, { cwd, maxBuffer: 2 ** 26 }).catch(
    ({ stdout, stderr }) => {
      throw new Error(`${command} ${args.join(" ")} failed:\n${stdout}${stderr}`);
    },
  );
  return done.stdout.trim();
}

/** What a clone would have, with the changes that are not committed yet. */
export async function freshClone() {
  const folder = join(tempFolder(), "faregate");
  const files = await sh(
    ROOT,
    "git",
    "ls-files",
    "-z",
    "--cached",
    "--others",
    "--exclude-standard",
  );
  for (const file of files.split("\0").filter((file) => file && existsSync(join(ROOT, file))))
    cpSync(join(ROOT, file), join(folder, file));
  return folder;
}

/** npx keeps a copy of each package that it has run, and these sources never come again. */
async function forgetInNpx(clone) {
  const kept = join(await sh(ROOT, "npm", "config", "get", "cache"), "_npx");
  for (const name of existsSync(kept) ? readdirSync(kept) : []) {
    const manifest = join(kept, name, "package.json");
    const unique = basename(dirname(clone)).slice(-6);
    if (existsSync(manifest) && readFileSync(manifest, "utf8").includes(`${unique}/faregate`))
      rmSync(join(kept, name), { recursive: true });
  }
}

/** From an empty folder: `init`, `npm run dev`, edits, `npm test`, a sale and `npm run check`. */
export async function opensShop(clone, source) {
  onTestFinished(() => forgetInNpx(clone));
  const shop = await followGuide(source);
  const { output, dev } = shop;
  expect(output("faregate credits")).toMatch(/ 999 /);
  expect(output("npm test")).toMatch(/Tests +2 passed/);
  expect(JSON.parse(output("/triage?wait"))).toMatchObject({
    status: "completed",
    output: { urgent: expect.any(Boolean) },
    credits: { charged: 2 },
  });
  expect(output("credits ledger")).toMatch(/ -2 +triage .*\n.* 25 /);
  expect(output("npm run check")).toContain("Ready to deploy.");
  expect(dev.output()).not.toContain("Warning");
  const catalog = await (await fetch(`http://${dev.host}/v1/catalog`)).json();
  expect(catalog).toMatchObject({ plans: [], packs: [{ id: "small" }] });
  return { ...shop, ...JSON.parse(readFileSync(join(shop.cwd, "package.json"), "utf8")) };
}

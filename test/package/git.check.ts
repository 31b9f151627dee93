import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { freshClone, opensShop, sh } from "./shop.ts";

it("opens a shop from a git URL", async () => {
  const clone = await freshClone();
  const git = (...args) =>
    sh(clone, "git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", ...args);
  await git("init", "--quiet");
  await git("add", ".");
  await git("commit", "--quiet", "--no-gpg-sign", "--message", "Everything");

  const source = `git+${pathToFileURL(clone)}`;
  const { dependencies } = await opensShop(clone, source);
  expect(decodeURI(dependencies.faregate)).toBe(
    `${decodeURI(source)}#${await git("rev-parse", "HEAD")}`,
  );
});

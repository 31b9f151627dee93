// Installs the dependencies when they are missing or older than the lock file, so that
// `npm start` and `npm test` work on a fresh clone. It can use nothing but Node itself.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

const root = new URL("..", import.meta.url);
const wanted = statSync(new URL("package-lock.json", root));
const installed = statSync(new URL("node_modules/.package-lock.json", root), {
  throwIfNoEntry: false,
});

if (!installed || installed.mtimeMs < wanted.mtimeMs) {
  console.error("Installing dependencies…");
  const { status } = spawnSync("npm install --no-save --include=dev --loglevel=error", {
    cwd: root,
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  process.exit(status ?? 1);
}

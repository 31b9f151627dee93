import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { caller } from "../support/http.ts";
import { dev, launch, tempFolder } from "./command.ts";

const SLOW = { tags: "slow", timeout: 300_000 };

const CONFIG = `
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { Agent, defineConfig } from "faregate";
import { word } from "./agents/word.ts";

appendFileSync("loads.log", process.pid + "\\n");
const prompt = readFileSync(new URL("agents/prompt.md", import.meta.url), "utf8");
const echo = new Agent({ name: "echo", steps: async () => [word, prompt, process.env.MARK].join() });
const patient = new Agent({
  name: "patient",
  async steps(_, { step }) {
    const first = await step("first", () => word);
    for (let turn = 0; !(await step("look " + turn, () => existsSync(".go"))); turn++)
      await step("wait " + turn, () => new Promise((done) => setTimeout(done, 500)));
    return first + " then " + word;
  },
});
export default defineConfig({ agents: [echo, patient] });
`;

function project() {
  const cwd = tempFolder();
  const write = (path, text) => writeFileSync(join(cwd, path), text);
  mkdirSync(join(cwd, "agents"));
  write("faregate.config.ts", CONFIG);
  write("agents/word.ts", 'export const word = "one";');
  write("agents/prompt.md", "Be brief");
  const servers = () => readFileSync(join(cwd, "loads.log"), "utf8").trim().split("\n").map(Number);
  return { cwd, write, servers };
}

function isAlive(pid) {
  try {
    // An orphan that has ended stays listed until the system collects it.
    return process.kill(pid, 0) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch (error) {
    return error.code === "ENOENT" && process.platform !== "linux";
  }
}

it("reloads on each kind of edit, and keeps the port, the data and an open run", SLOW, async () => {
  const { cwd, write, servers } = project();
  const stack = await dev([], { cwd, env: { FAREGATE_DATA_DIR: "data" } });
  const user = caller(stack.url, stack.key);
  const echo = async () => (await user.run("/echo", { prompt: "Hi" })).output;
  const { id } = (await user.post("/patient", { prompt: "Hi" })).body;
  expect(await echo()).toBe("one,Be brief,");

  await stack.after(/Reloaded/, () => {
    write("agents/word.ts.tmp", 'export const word = "two";');
    renameSync(join(cwd, "agents/word.ts.tmp"), join(cwd, "agents/word.ts"));
  });
  await stack.after(/Reloaded/, () => write("agents/prompt.md", "Be kind!"));
  await stack.after(/Reloaded/, () => write(".env", "MARK=a"));
  expect(await echo()).toBe("two,Be kind!,a");

  const still = "[\\s\\S]*Still serving";
  await stack.after(RegExp(`word.ts:1${still}`), () => write("agents/word.ts", "export const = ;"));
  await stack.after(RegExp(`No key${still}`), () =>
    write("agents/word.ts", 'export const word = ""; throw new Error("No key");'),
  );
  await stack.after(RegExp(`later.ts${still}`), () =>
    write("agents/word.ts", 'export * from "./later.ts";'),
  );
  expect(await echo()).toBe("two,Be kind!,a");
  await stack.after(/Reloaded/, () => {
    rmSync(join(cwd, ".env"));
    write("agents/later.ts", 'export const word = "three";');
  });
  expect(await echo()).toBe("three,Be kind!,");

  write(".go", "");
  expect((await user.get(`/v1/runs/${id}?wait=25`)).body.output).toBe("one then three");
  expect((await user.get("/v1/account")).body.credits).toEqual({ available: 995, held: 0 });
  const { code, stdout } = await stack.stop();
  expect(code).toBe(0);
  expect(stdout).not.toMatch(/Changed: (data|loads)/);
  expect(servers().filter(isAlive)).toEqual([]);
});

it(
  "waits for a config that is broken at first, and takes its server along if killed",
  SLOW,
  async () => {
    const { cwd, write, servers } = project();
    write("agents/word.ts", "export const = ;");
    const { child, after } = launch(["dev"], { cwd, env: { PORT: "0" } });
    await after(/word.ts:1[\s\S]*Nothing is being served/);
    await after(/listening on[\s\S]*Poll it at/, () =>
      write("agents/word.ts", 'export const word = "";'),
    );
    expect(servers().filter(isAlive)).toHaveLength(1);

    child.kill("SIGKILL");
    await vi.waitUntil(() => !servers().some(isAlive), 60_000);
  },
);

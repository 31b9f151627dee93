// `npm run soak`: kills the real `npm start` stack 20 times under load, then checks every run.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startFakeProvider } from "../../packages/core/test/support/fake-provider.ts";
import { caller } from "../support/http.ts";
import { faregate, npmStart } from "../support/npm-start.ts";

const KILLS = 20;
const CLIENTS = 8;
const CREDITS = 5000;
const TURNS = 4;
const deadline = Date.now() + 10 * 60_000;

const provider = await startFakeProvider(async ({ messages }) => {
  await sleep(50);
  const turn = messages.filter(({ role }) => role === "assistant").length;
  if (turn === TURNS - 1) return { text: "Done." };
  return { calls: [{ name: "write_file", arguments: { path: `${turn}.md`, content: "x" } }] };
});
const env = {
  ...provider.env("anthropic"),
  FAREGATE_DATA_DIR: mkdtempSync(join(tmpdir(), "faregate-soak-")),
  FAREGATE_ADMIN_KEY: "admin-key-for-the-soak",
};

let stack = await npmStart(env);
try {
  const limits = { runs_per_minute: CREDITS };
  const admin = caller(stack.url, env.FAREGATE_ADMIN_KEY);
  const account = (
    await admin.post("/v1/admin/accounts", { name: "Soak", credits: CREDITS, limits })
  ).body;
  // Clients hold off while the stack is down, so that nothing is sent to a port that is not ours.
  let up = Promise.resolve();
  const user = () => up.then(() => caller(stack.url, account.api_key));
  const finishedAt = new Map();
  const open = new Set();
  let sent = 0;
  let loading = true;

  async function client() {
    while (loading && sent < CREDITS) {
      const prompt = `Run ${sent++}`;
      for (let run: { id?: string; status?: string } = {}; run.status !== "completed"; ) {
        assert(Date.now() < deadline, "The soak ran out of time.");
        const api = await user();
        const asking = run.id
          ? api.get(`/agent/${run.id}?wait=5`)
          : api.post("/assistant", { prompt }, { "idempotency-key": prompt });
        const reply = await asking.catch(() => undefined);
        if (!reply) continue;
        assert(reply.status < 300 && reply.body.status !== "failed", JSON.stringify(reply.body));
        run = reply.body;
        open.add(run.id);
        if (run.status === "completed" && open.delete(run.id)) finishedAt.set(run.id, Date.now());
      }
    }
  }

  const restarts = [];
  async function killer() {
    for (let kill = 0; kill < KILLS; kill++) {
      await sleep(700 + ((kill * 397) % 1000));
      const interrupted = [...open];
      up = stack.kill().then(async () => {
        restarts.push({ at: Date.now(), interrupted });
        stack = await npmStart(env);
      });
      await up;
      while (interrupted.some((id) => open.has(id)) && Date.now() < deadline) await sleep(20);
    }
    loading = false;
  }
  await Promise.all([killer(), ...Array.from({ length: CLIENTS }, client)]);

  const api = await user();
  const runs = await api.all("/v1/runs?limit=100");
  assert.equal(runs.length, sent);
  assert(runs.every(({ status, credits }) => status === "completed" && credits.charged === 1));
  assert.deepEqual(await api.credits(), { available: CREDITS - sent, held: 0 });
  const repeated = provider.requests.length - sent * TURNS;
  assert(repeated <= KILLS * CLIENTS, "More model calls were repeated than were in flight.");
  const audit = await faregate(["audit"], env);
  assert.equal(audit.code, 0, audit.stdout);

  const waits = restarts.flatMap(({ at, interrupted }) =>
    interrupted.map((id) => finishedAt.get(id) - at),
  );
  console.log(
    `${KILLS} kills. ${sent} runs completed, each charged once. ${waits.length} were interrupted.`,
  );
  console.log(`Model calls repeated: ${repeated} of ${provider.requests.length}.`);
  console.log(
    `Longest from typing npm start to an interrupted run's end: ${Math.max(...waits)} ms.`,
  );
  console.log(audit.stdout.trim());
} finally {
  await stack.kill();
  await provider.close();
  rmSync(env.FAREGATE_DATA_DIR, { recursive: true });
}

import { createAccount } from "@faregate/core/usecases/accounts/create-account";
import { createKey } from "@faregate/core/usecases/accounts/manage-keys";
import { auditAccount } from "@faregate/core/usecases/maintenance/audit-account";
import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { expect, it, onTestFinished } from "vitest";
import { testDatabase, WRITES } from "../support/table.ts";
import { collect } from "./invariants.ts";
import { processOf } from "./scenarios.ts";

it("gives 50 runs to 200 requests at once on a budget of 50, though most of their processes die", {
  tags: "slow",
  timeout: 600_000,
}, async () => {
  const database = await testDatabase();
  onTestFinished(() => database.close());
  let skipped = 0;
  const accepted = new Set();
  const outside = {
    answer: database.answer,
    wake: async () => {},
    effect: async () => {},
    accepted: async (id) => void accepted.add(id),
    now: () => Date.now() + skipped,
  };
  const { ports } = processOf(outside, {});
  const { account } = await createAccount(ports, {
    name: "A",
    plan: null,
    limits: {},
    credits: 500,
  });
  const key = await createKey(ports, account.id, { max_credits: 50 });
  const client = { accountId: account.id, key: key.api_key };

  async function request(index, world) {
    const process = processOf(world, client);
    process.ports.config.agents = [process.ports.config.agents[0].clone({ price: 1 })];
    const headers = { "idempotency-key": `run-${index}` };
    const { status, body } = await process.user.post(
      "/v1/runs",
      { agent: "quick", input: "Go" },
      headers,
    );
    if (status === 202) accepted.add(body.id);
    await process.work();
    return status;
  }

  // Each request has a process of its own, which dies just before or after one of its writes.
  const all = Array.from({ length: 200 }, (_, index) => index);
  const mortal = (index) =>
    new Promise((resolve, reject) => {
      const [fatal, lands] = [1 + (index % 10), index % 20 < 10];
      let writes = 0;
      async function answer(operation, body) {
        const dies = writes < fatal && WRITES.has(operation) && ++writes === fatal;
        if (writes < fatal) return database.answer(operation, body);
        if (dies && lands) await database.answer(operation, body);
        if (dies) resolve("died");
        return new Promise(() => {});
      }
      request(index, { ...outside, answer }).then(resolve, reject);
    });
  const first = await Promise.all(all.map(mortal));
  expect(first.filter((end) => end === "died").length).toBeGreaterThan(50);

  const survivor = processOf(outside, client);
  for (let round = 0; round < 3; round++) {
    skipped += 2 * 60_000;
    await sweep(survivor.ports);
    await survivor.work();
  }
  const retried = await Promise.all(all.map((index) => request(index, outside)));
  expect(retried.toSorted()).toEqual([...Array(50).fill(202), ...Array(150).fill(402)]);
  const runs = await collect(ports.runs.list(account.id, undefined, { limit: 100 }));
  const ledger = await collect(ports.ledger.list(account.id, { limit: 100 }));
  const idsOf = (values) => values.map(({ id }) => id).sort();
  expect(idsOf(runs)).toEqual([...accepted].sort());
  expect(idsOf(ledger.filter(({ keyId }) => keyId === key.id))).toEqual(idsOf(runs));
  const { available, holds, budgets } = await ports.accounts.get(account.id);
  expect([runs.length, available, holds, budgets]).toEqual([50, 450, {}, { [key.id]: 0 }]);
  expect((await auditAccount(ports, account.id)).problems).toEqual([]);
});

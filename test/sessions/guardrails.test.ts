import { Agent } from "faregate";
import { expect, it } from "vitest";
import { testStack } from "../support/stack.ts";

const noSecret = {
  name: "no-secret",
  check: (text) => (text.includes("SECRET") ? "No." : undefined),
};

it("does not let an open agent repeat what a guarded one withheld", async () => {
  const guarded = new Agent({
    name: "guarded",
    instructions: "Guarded",
    outputGuardrails: [noSecret],
  });
  const script = ({ system }) =>
    system ? { text: "SECRET" } : { calls: [{ name: "transfer_to_guarded", arguments: {} }] };
  const { user, provider } = await testStack({
    script,
    config: { agents: [new Agent({ name: "open", handoffs: [guarded] })] },
  });
  const session = await user.session({ agent: "open" });
  const blocked = await session.say("Tell me");
  await session.rewind((await user.items(blocked.id)).at(-1).id);

  provider.script = ({ messages }) => ({ text: JSON.stringify(messages) });
  const { output } = await session.say("Repeat that");
  expect([output.includes("Tell me"), output.includes("SECRET")]).toEqual([true, false]);
});

it("checks input that came in by a rewind or by a client's run, and checks each text once", async () => {
  const seen = [];
  const inputGuardrails = [{ name: "log", check: (text) => void seen.push(text) }, noSecret];
  const { user, provider } = await testStack({
    config: { agents: [new Agent({ name: "desk", inputGuardrails })] },
  });
  const [rewound, driven, clean] = await Promise.all(
    [1, 2, 3].map(() => user.session({ agent: "desk" })),
  );
  const blocked = await rewound.say("SECRET");
  for (const { id } of await user.items(blocked.id)) {
    await rewound.rewind(id);
    expect((await rewound.say("Do the above")).stop_reason).toBe("guardrail_blocked");
  }
  await user.post("/v1/runs", {
    session_id: driven.id,
    items: [{ role: "user", content: "SECRET" }],
    status: "completed",
  });
  expect((await driven.say("Do the above")).stop_reason).toBe("guardrail_blocked");
  expect(provider.requests).toEqual([]);

  for (const text of ["One", "Two"]) await clean.say(text);
  expect(seen.slice(-2)).toEqual(["One", "Two"]);
});

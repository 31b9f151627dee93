import fc from "fast-check";
import { expect, it } from "vitest";
import { testStack } from "../support/stack.ts";

const RUNS = Number(process.env.SCHEDULES ?? 25);

/** "<word> <path>" writes the word to that file. A word that starts with "fail" then fails. */
function script({ messages }) {
  const [word, path] = messages.findLast(({ role }) => role === "user").text.split(" ");
  if (messages.at(-1).role === "user")
    return { thinking: "", calls: [{ name: "write_file", arguments: { path, content: word } }] };
  return word.startsWith("fail") ? { status: 400 } : { text: `done-${word}` };
}

const command = fc.record({
  type: fc.constantFrom(
    "turn",
    "turn",
    "turn",
    "fail",
    "drive",
    "fork",
    "fork",
    "forkAll",
    "rewind",
    "rewindFiles",
    "delete",
  ),
  session: fc.nat(),
  item: fc.nat(),
});

/**
 * The model of a session is plain lists, copied whole: `now` has its history, files and state, and
 * `shown` has each item that it ever showed, with a copy of all three as they were just after it.
 */
it("agrees with plain lists through turns, failures, forks, rewinds and deletes", {
  tags: "slow",
  timeout: 60_000 + RUNS * 10_000,
}, async () => {
  const stack = await testStack({ script, config: { limits: { runsPerMinute: 100_000 } } });
  const user = await stack.account({ credits: 1_000_000 });
  let serial = 0;

  async function turn(model, { type, item }) {
    const word = `${type}-${serial++}-`;
    const path = "ab"[item % 2];
    const run =
      type === "drive"
        ? (
            await user.post("/v1/runs", {
              session_id: model.real.id,
              items: [word, word],
              state: word,
              status: "completed",
            })
          ).body
        : await model.real.say(`${word} ${path}`);
    let at = type === "drive" ? { ...model.now, state: word } : model.now;
    for (const { id, type } of await user.items(run.id)) {
      at = {
        ...at,
        history: [...at.history, { id, word }],
        files: type === "tool_result" ? { ...at.files, [path]: word } : at.files,
      };
      model.shown.push({ id, word, after: at });
    }
    expect(run.status).toBe(type === "fail" ? "failed" : "completed");
    if (type !== "fail") model.now = at;
    return word;
  }

  const property = fc.asyncProperty(
    fc.array(command, { minLength: 4, maxLength: 14, size: "max" }),
    async (commands) => {
      const live = [
        { real: await user.session(), now: { history: [], files: {}, state: null }, shown: [] },
      ];
      const words = [];
      for (const one of commands) {
        const model = live[one.session % live.length];
        const point = model?.shown[one.item % model.shown.length];
        if (!model) break;
        if (["turn", "fail", "drive"].includes(one.type)) words.push(await turn(model, one));
        if (one.type === "forkAll" || (one.type === "fork" && point)) {
          const now = one.type === "fork" ? point.after : model.now;
          const shown = now.history.map(({ id }) => model.shown.find((known) => known.id === id));
          live.push({
            real: await model.real.fork(one.type === "fork" ? point.id : undefined),
            now,
            shown,
          });
        }
        if (one.type.startsWith("rewind") && point) {
          const withFiles = one.type === "rewindFiles";
          expect((await model.real.rewind(point.id, withFiles)).status).toBe(200);
          model.now = { ...point.after, files: withFiles ? point.after.files : model.now.files };
        }
        if (one.type === "delete")
          await user.delete(live.splice(live.indexOf(model), 1)[0].real.path);

        for (const { real, now, shown } of one.type === "delete"
          ? live
          : new Set([model, live.at(-1)])) {
          const [items, events, files, session] = await Promise.all([
            real.items(),
            real.events(),
            real.files(),
            real.get(),
          ]);
          expect(items.map(({ id }) => id)).toEqual(now.history.map(({ id }) => id));
          expect(
            events.filter(({ type }) => !type.startsWith("session.")).map(({ id }) => id),
          ).toEqual(shown.map(({ id }) => id));
          expect([files, session.state]).toEqual([now.files, now.state]);
        }
      }

      for (const { real } of live) await user.delete(real.path);
      const stored = JSON.stringify(await stack.dump());
      expect(words.filter((word) => stored.includes(word))).toEqual([]);
    },
  );
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: RUNS,
    endOnFailure: true,
  });
});

// The process that the crash test kills. All that it does outside itself is a message to its parent.
import { processOf, scenarios } from "./scenarios.ts";

const waiting = new Map();
let serial = 0;

const remote = (name) => (first, second) =>
  new Promise((resolve) => {
    waiting.set(++serial, resolve);
    process.send({ serial, name, args: name === "answer" ? [first, second] : [first] });
  });

process.on("message", async ({ serial, value, play }) => {
  if (!play) return waiting.get(serial)(value);
  const outside = Object.fromEntries(
    ["answer", "wake", "effect", "accepted"].map((name) => [name, remote(name)]),
  );
  await scenarios[play.scenario].play(processOf({ ...outside, now: Date.now }, play));
  process.exit(0);
});

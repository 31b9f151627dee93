import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";

/** Only what the test sets: a developer's own keys must not reach the stack. */
const envOf = (env) => ({ PATH: process.env.PATH, HOME: process.env.HOME, ...env });

/** Runs `npm start` as a user does, in a process group of its own, until it prints its curl line. */
export async function npmStart(env, args = []) {
  const child = spawn("npm", ["start", "--", ...args], {
    env: envOf({ PORT: "0", ...env }),
    detached: true,
  });
  const closed = once(child, "close");
  let output = "";
  await new Promise((resolve, reject) => {
    const read = (chunk) => {
      output = (output + chunk).slice(-100_000);
      if (output.includes("Poll it at")) resolve(undefined);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    closed.then(() => reject(new Error(`npm start ended:\n${output}`)), reject);
  });
  let ended = false;
  return {
    url: /listening on (\S+)/.exec(output)[1],
    key: /fg_\w+/.exec(output)[0],
    consoleUrl: /Console +(\S+)/.exec(output)[1],
    curl: /^curl .*$/m.exec(output)[0],
    output: () => output,
    async kill(signal = "SIGKILL") {
      if (!ended) process.kill(-child.pid, signal);
      ended = true;
      await closed;
    },
  };
}

/** Runs the `faregate` command. */
export function faregate(args, env) {
  const command = ["scripts/faregate.mjs", ...args];
  return promisify(execFile)(process.execPath, command, { env: envOf(env) }).then(
    (done) => ({ ...done, code: 0 }),
    (failed) => failed,
  );
}

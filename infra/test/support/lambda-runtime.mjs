// Stands in for Lambda's Node runtime, in the bundle's folder. It takes events over IPC.
import { registerHooks } from "node:module";
import { Writable } from "node:stream";
import { pathToFileURL } from "node:url";

const STREAMING = Symbol("streaming");

globalThis.awslambda = {
  streamifyResponse: (handler) => Object.assign(handler, { [STREAMING]: true }),
  HttpResponseStream: {
    // As on Lambda, the prelude waits for a call of `write`, and is lost if there is none.
    from(stream, prelude) {
      const { write } = stream;
      stream.write = (...args) => {
        stream.write = write;
        stream.write(Buffer.concat([Buffer.from(JSON.stringify(prelude)), Buffer.alloc(8)]));
        return stream.write(...args);
      };
      return stream;
    },
  },
};

const loaded = [];
if (process.argv.includes("--list-modules")) {
  registerHooks({
    load(url, context, next) {
      loaded.push(url);
      return next(url, context);
    },
  });
}

const realNow = Date.now;
let clockAheadMs = 0;
Date.now = () => realNow() + clockAheadMs;

const [file, name] = process.env._HANDLER.split(".");
const handler = (await import(pathToFileURL(`${file}.mjs`)))[name];

async function invoke({ id, event, remainingMs, aheadMs }) {
  clockAheadMs = aheadMs;
  const endsAt = realNow() + remainingMs;
  const context = { awsRequestId: id, getRemainingTimeInMillis: () => endsAt - realNow() };
  if (!handler[STREAMING]) return handler(event, context);
  const output = new Writable({
    write: (chunk, _, done) => process.send({ id, chunk }, () => done()),
  });
  await handler(event, output, context);
  if (!output.writableEnded) throw new Error("The handler left its response open.");
}

process.on("message", async (message) => {
  const { id } = message;
  if (message.inspect) {
    const { user, system } = process.cpuUsage();
    const { maxRSS } = process.resourceUsage();
    const cpuMs = (user + system) / 1000;
    const variables = { ...process.env };
    return process.send({
      id,
      result: { loaded, variables, cpuMs, maxRSS, node: process.version },
    });
  }
  try {
    process.send({ id, result: await invoke(message) });
  } catch (error) {
    process.send({ id, error: String(error.stack) });
  }
});
process.on("disconnect", () => process.exit());
process.send({ ready: true });

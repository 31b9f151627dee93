// Records what a release promised: its exports, routes and commands, a table that it wrote, and
// what its API said about that table. To record the next release, from this repository's root:
//
//   git worktree add ../release <its tag> && npm ci --prefix ../release
//   node --import tsx test/release/record.ts ../release
//
// That writes test/release/<its version>/, and the tests take up every such folder. Add a
// program.ts there that uses what the release added.
import crypto from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { syncBuiltinESMExports } from "node:module";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { fillTable } from "./fill-table.ts";
import { startScenario, stripeReply } from "./scenario.ts";
import { describeCommands } from "./surface/commands.ts";
import { describeExports } from "./surface/exports.ts";
import { describeRoutes, openApiOf } from "./surface/routes.ts";

if (!process.argv[2]) throw new Error("Give the path of a checkout of the release.");
const checkout = resolve(process.argv[2]);
const load = (path) => import(pathToFileURL(join(checkout, path)).href);
const { version } = JSON.parse(readFileSync(join(checkout, "package.json"), "utf8"));
const folder = join(import.meta.dirname, version);
if (existsSync(join(folder, "recording.json"))) throw new Error(`${version} is recorded already.`);

// Keys and secrets come out as one repeated byte, so that nobody takes them for real ones.
const { randomBytes } = crypto;
let secrets = 0;
crypto.randomBytes = (size) => (size >= 20 ? Buffer.alloc(size, secrets++) : randomBytes(size));
syncBuiltinESMExports();

const library = await load("packages/cli/src/library.ts");
const { startStack } = await load("packages/cli/src/local/stack.ts");
const { dump, testDatabase } = await load("test/support/table.ts");
const database = await testDatabase();

// A crash is a copy of the table, taken while these wait for ever.
const stuck = [];
const hang = (what) => new Promise(() => stuck.push(what));
const cuts = [];
const table = {
  ...database.table,
  put(item, ...rest) {
    const { title, state } = item.sk === "run" ? JSON.parse(item.json) : {};
    const isCut = cuts.some((cut) => cut.title === title && cut.before === state.phase);
    return isCut ? hang(title) : database.table.put(item, ...rest);
  },
};
const effect = async (what) => (["send stuck", "look_up"].includes(what) ? hang(what) : "Done.");

const peer = createServer(async (request, response) => {
  const reply = stripeReply({ url: request.url, body: await text(request) });
  response.writeHead(request.url === "/hook" ? 500 : 200).end(JSON.stringify(reply));
});
await once(peer.listen(0, "127.0.0.1"), "listening");
const peerUrl = `http://127.0.0.1:${peer.address().port}`;

const stack = await startScenario({ library, startStack, table, effect, peerUrl });
const recording = await fillTable({ stack, peerUrl, cuts, stuck });
const items = await dump(database.answer);
const at = new Date().toISOString();
if (stack.errors.length > 0) throw new Error(JSON.stringify(stack.errors));

const lines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join("");
const { replies, ...rest } = recording;
const empty = await testDatabase();
const files = {
  "exports.txt": describeExports(checkout),
  "routes.txt": describeRoutes(await openApiOf({ library, startStack, table: empty.table })),
  "commands.txt": describeCommands(checkout),
  "table.jsonl": lines(items),
  "replies.jsonl": lines(replies),
  "recording.json": `${JSON.stringify({ at, peerUrl, ...rest }, null, 2)}\n`,
};
mkdirSync(folder, { recursive: true });
for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
// The stack cannot stop, as its workers are stuck.
process.exit(0);

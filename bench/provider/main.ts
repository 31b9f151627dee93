// The provider in a process of its own, so that its CPU is counted against nobody.
import { startProvider } from "./server.ts";

console.log(`listening on ${(await startProvider()).url}`);

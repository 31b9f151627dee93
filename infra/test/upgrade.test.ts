import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { deployable, removeBuilds } from "./support/graph.ts";
import { identityOf, withoutRandomParts } from "./support/identity.ts";
import type { Graph, Properties } from "./synth/types.ts";

/** A production stage as 0.1.0 synthesized it, with the settings and secrets that it had. */
const release = JSON.parse(readFileSync(join(import.meta.dirname, "releases/0.1.0.json"), "utf8"));

let graph: Graph;
beforeAll(async () => {
  graph = await deployable({
    stage: "production",
    secrets: release.secrets,
    options: release.settings,
  });
});
afterAll(removeBuilds);

test("every resource of the release keeps its identity, but for the console's build command", () => {
  const now = graph.resources.map(identityOf);
  const gone = Object.keys(release.resources).filter((identity) => !now.includes(identity));
  expect(gone).toEqual(["sst:aws:StaticSite$command:local:Command::ConsoleBuilder"]);
});

test("the table, the queues, the domains and the alarms keep their properties", () => {
  const compared = graph.resources.filter((resource) => release.resources[identityOf(resource)]);
  expect(compared.map(({ name }) => name)).toContain("DatabaseTable");
  for (const resource of compared) {
    const state = withoutRandomParts(JSON.stringify(resource.state));
    expect(JSON.parse(state), resource.name).toEqual(release.resources[identityOf(resource)]);
  }
  expect(graph.app).toMatchObject(release.app);
});

test("each function still gets the secrets that it had", () => {
  for (const [name, secrets] of Object.entries<Properties>(release.links)) {
    expect(graph.bundles[name]?.links).toMatchObject(secrets);
  }
});

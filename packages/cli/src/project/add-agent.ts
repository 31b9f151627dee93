import { existsSync } from "node:fs";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { agents } from "@faregate/core/agents/index";
import { reservedNames } from "@faregate/core/domain/reserved-names";
import { AGENT_NAME } from "@faregate/core/engine/agent";
import { agentFiles, CHECKOUT, type Layout, PROJECT, PROJECT_LIST } from "./agent-template.ts";
import { readManifest, versionIn } from "./manifest.ts";

/** Reserved words, and the names that the template's own files declare. */
const UNUSABLE_IDENTIFIERS = `arguments await break case catch class const constructor continue
  debugger default delete do else enum escape eval export extends false finally for function if
  implements import in instanceof interface let new null package private protected public return
  static super switch then this throw true try typeof undefined unescape var void while with yield
  agent countWords createRunner expect hasOwnProperty instructions isFinite isNaN it model parseFloat
  parseInt result scriptedModel toString valueOf`.split(/\s+/);

export function isCheckout(root: string): boolean {
  return existsSync(join(root, CHECKOUT.folder, "list.ts"));
}

/** Writes a working agent and adds it to the agent list, in the checkout or in a user's project. */
export async function addAgent(
  name: string,
  root: string,
): Promise<{ path: string; hasTest: boolean }> {
  checkName(name);
  const layout = isCheckout(root) ? CHECKOUT : PROJECT;
  const folder = join(root, layout.folder, name);
  const taken = (why: string): Error =>
    new Error(`The name "${name}" is taken: ${why}. Choose another.`);
  if (existsSync(folder)) throw taken(`${layout.folder}/${name} exists`);
  if (layout === PROJECT && agents.some((agent) => agent.name === name))
    throw taken("it is a built-in agent");
  const identifier = identifierFor(name);
  const listPath = join(root, layout.folder, "list.ts");
  const list = existsSync(listPath) ? await readFile(listPath, "utf8") : PROJECT_LIST;
  if (new RegExp(`\\b${identifier} }`).test(list)) throw taken(`list.ts exports ${identifier}`);

  // The test needs Vitest. Without it, the test would fail the project's type check.
  const hasTest = layout === CHECKOUT || versionIn(readManifest(root), "vitest") !== undefined;
  const files = agentFiles(name, identifier, layout, hasTest);
  await mkdir(folder, { recursive: true });
  try {
    for (const [file, content] of Object.entries(files)) {
      await writeFile(join(folder, file), content);
    }
    await writeFile(listPath, withExport(list, name, identifier, layout));
  } catch (error) {
    // Remove the partial folder, or the next attempt would find the name taken.
    await rm(folder, { recursive: true, force: true });
    throw error;
  }

  return { path: `${layout.folder}/${name}/`, hasTest };
}

function checkName(name: string): void {
  if (!AGENT_NAME.test(name) || /--|-$/.test(name)) {
    throw new Error(
      `"${name}" cannot be an agent's name. Use up to 48 lower-case letters, digits and single ` +
        'dashes, starting with a letter, as in "meeting-notes".',
    );
  }
  if (reservedNames.has(name)) {
    throw new Error(`The name "${name}" is reserved: the API uses /${name}. Choose another.`);
  }
}

/** "meeting-notes" is exported as `meetingNotes`, and "import" as `importAgent`. */
function identifierFor(name: string): string {
  const camel = name.replace(/-(.)/g, (_, first: string) => first.toUpperCase());
  return UNUSABLE_IDENTIFIERS.includes(camel) ? `${camel}Agent` : camel;
}

/** In the order and the layout that the formatter keeps. */
function withExport(list: string, name: string, identifier: string, layout: Layout): string {
  const lineEnd = list.includes("\r\n") ? "\r\n" : "\n";
  const text = `${list.trimEnd()}${lineEnd}`;
  const next = [...text.matchAll(/^export \{[^}]*\} from "\.\/([^/"]+)\//gm)].find(
    ([, folder = ""]) => folder.localeCompare(name, "en", { numeric: true }) > 0,
  );
  const at = next?.index ?? text.length;
  const line = `export { ${identifier} } from "./${name}/agent${layout.extension}";${lineEnd}`;
  return text.slice(0, at) + line + text.slice(at);
}

import { existsSync } from "node:fs";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { reservedNames } from "@faregate/core/catalog/reserved-names";
import { AGENT_NAME } from "@faregate/core/engine/agent";
import { agentFiles } from "./new-agent-template.ts";

const AGENTS = "packages/core/src/agents";

/** What a module cannot call a constant, and the names that the template's own files bind. */
const UNUSABLE_IDENTIFIERS = `arguments await break case catch class const constructor continue
  debugger default delete do else enum escape eval export extends false finally for function if
  implements import in instanceof interface let new null package private protected public return
  static super switch then this throw true try typeof undefined unescape var void while with yield
  countWords createRunner expect hasOwnProperty instructions isFinite isNaN it model parseFloat
  parseInt result scriptedModel toString valueOf`.split(/\s+/);

/** Writes a working agent with its test, and adds it to the agent list. */
export async function newAgent(name: string, options: { root: string }): Promise<void> {
  checkName(name);
  const listPath = join(options.root, AGENTS, "list.ts");
  if (!existsSync(listPath)) {
    throw new Error(`There is no ${listPath}. Run this in a Faregate checkout.`);
  }
  const folder = join(options.root, AGENTS, name);
  if (existsSync(folder)) {
    throw new Error(`The name "${name}" is taken: ${AGENTS}/${name} exists. Choose another.`);
  }
  const identifier = identifierFor(name);
  const list = await readFile(listPath, "utf8");
  if (new RegExp(`\\b${identifier} }`).test(list)) {
    throw new Error(`The name "${name}" is taken: list.ts exports ${identifier}. Choose another.`);
  }

  await mkdir(folder);
  try {
    for (const [file, content] of Object.entries(agentFiles(name, identifier))) {
      await writeFile(join(folder, file), content);
    }
    await writeFile(listPath, withExport(list, name, identifier));
  } catch (error) {
    // Half a folder would make the next attempt fail as "taken".
    await rm(folder, { recursive: true, force: true });
    throw error;
  }

  console.log(`Wrote ${AGENTS}/${name}/ and added it to the agent list.

  Edit   ${AGENTS}/${name}/prompt.ts
  Test   npm test -- ${AGENTS}/${name}/
  Call   npm start, then POST /${name}`);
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
function withExport(list: string, name: string, identifier: string): string {
  const lineEnd = list.includes("\r\n") ? "\r\n" : "\n";
  const text = `${list.trimEnd()}${lineEnd}`;
  const next = [...text.matchAll(/^export \{[^}]*\} from "\.\/([^/"]+)\//gm)].find(
    ([, folder = ""]) => folder.localeCompare(name, "en", { numeric: true }) > 0,
  );
  const at = next?.index ?? text.length;
  const line = `export { ${identifier} } from "./${name}/agent.ts";${lineEnd}`;
  return text.slice(0, at) + line + text.slice(at);
}

import { pretty } from "../format/json.ts";

export interface Call {
  baseUrl: string;
  agent: string;
  input: unknown;
  trial?: boolean;
  /** For a shop with a brand: the code names no other product, and needs no package. */
  plain?: boolean;
}

/** Snippets name the key's variable and never contain the key, so they are safe to share. */
export function curlOf({ baseUrl, agent, input, trial, plain }: Call): string {
  const key = plain ? "API_KEY" : "FAREGATE_API_KEY";
  return [
    trial ? `curl '${baseUrl}/trial/${agent}'` : `curl '${baseUrl}/${agent}?wait=25'`,
    ...(trial ? [] : [`-H "Authorization: Bearer $${key}"`]),
    "-H 'Content-Type: application/json'",
    `-d '${pretty(input).replaceAll("'", "'\\''")}'`,
  ].join(" \\\n  ");
}

export function typeScriptOf(call: Call): string {
  return call.plain ? withFetch(call) : withClient(call);
}

function withFetch({ baseUrl, agent, input, trial }: Call): string {
  const url = trial ? `${baseUrl}/trial/${agent}` : `${baseUrl}/${agent}?wait=25`;
  return [
    `const input = ${pretty(input)};`,
    "",
    `const response = await fetch("${url}", {`,
    '  method: "POST",',
    "  headers: {",
    ...(trial ? [] : ['    Authorization: "Bearer " + process.env.API_KEY,']),
    '    "Content-Type": "application/json",',
    "  },",
    "  body: JSON.stringify(input),",
    "});",
    "console.log(await response.json());",
  ].join("\n");
}

function withClient({ baseUrl, agent, input, trial }: Call): string {
  const call = `${JSON.stringify(agent)}, ${pretty(input)}`;
  return [
    'import { Faregate } from "faregate/client";',
    "",
    "const faregate = new Faregate({",
    `  baseUrl: "${baseUrl}",`,
    ...(trial ? [] : ["  apiKey: process.env.FAREGATE_API_KEY,"]),
    "});",
    "",
    ...(trial
      ? [
          `const started = await faregate.trial.start(${call});`,
          "const run = await faregate.trial.wait(started);",
        ]
      : [`const run = await faregate.run(${call});`]),
    "console.log(run.status, run.output);",
  ].join("\n");
}

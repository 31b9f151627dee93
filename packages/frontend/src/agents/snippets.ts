import { pretty } from "../format/json.ts";

export interface Call {
  baseUrl: string;
  agent: string;
  input: unknown;
  trial?: boolean;
}

/** Snippets name the key's variable and never contain the key, so they are safe to share. */
export function curlOf({ baseUrl, agent, input, trial }: Call): string {
  return [
    trial ? `curl '${baseUrl}/trial/${agent}'` : `curl '${baseUrl}/${agent}?wait=25'`,
    ...(trial ? [] : ['-H "Authorization: Bearer $FAREGATE_API_KEY"']),
    "-H 'Content-Type: application/json'",
    `-d '${pretty(input).replaceAll("'", "'\\''")}'`,
  ].join(" \\\n  ");
}

export function typeScriptOf({ baseUrl, agent, input, trial }: Call): string {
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

import type { HttpEndpoint, StdioEndpoint } from "../../../engine/mcp/port.ts";

export type Environment = Record<string, string | undefined>;
type Endpoint = StdioEndpoint | HttpEndpoint;
type Expand = (text: string) => string;

export interface Expanded {
  endpoint: Endpoint;
  /** Takes the expanded values out of a text that the server or the SDK wrote. */
  redact(text: string): string;
}

/** What a program needs to run at all. None of these holds a secret. */
const INHERITED = ["PATH", "HOME", "USER", "LANG", "TZ", "TMPDIR", "TEMP", "SystemRoot"];
const REFERENCE = /\$\{env:([^}]*)\}/g;
/** Shorter values are ports and flags, and blanking each "1" would garble the message. */
const MIN_SECRET_CHARACTERS = 6;

/** Fills in each `${env:VAR}`, and gives a process its whole environment. */
export function expandEndpoint(server: string, declared: Endpoint, env: Environment): Expanded {
  const secrets: string[] = [];

  function expand(text: string): string {
    return text.replace(REFERENCE, (_, name: string) => {
      const value = env[name];
      if (typeof value !== "string" || value === "") {
        throw new Error(`The MCP server "${server}" needs the variable ${name}, which is not set.`);
      }
      if (value.length >= MIN_SECRET_CHARACTERS) secrets.push(value);
      return value;
    });
  }

  const endpoint = expandWith(declared, expand, env);
  // Longest first, in case one value contains another.
  secrets.sort((a, b) => b.length - a.length);
  return {
    endpoint,
    redact: (text) => secrets.reduce((rest, secret) => rest.replaceAll(secret, "[hidden]"), text),
  };
}

function expandWith(endpoint: Endpoint, expand: Expand, env: Environment): Endpoint {
  const expandValues = (record: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(record).map(([name, value]) => [name, expand(value)]));

  switch (endpoint.type) {
    case "public":
      return endpoint;
    case "http":
      return { type: "http", url: expand(endpoint.url), headers: expandValues(endpoint.headers) };
    case "stdio": {
      const inherited = INHERITED.flatMap((name) => (env[name] ? [[name, env[name]]] : []));
      return {
        type: "stdio",
        command: expand(endpoint.command),
        args: endpoint.args.map(expand),
        env: { ...Object.fromEntries(inherited), ...expandValues(endpoint.env) },
        cwd: endpoint.cwd && expand(endpoint.cwd),
      };
    }
  }
}

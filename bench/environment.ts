import { MODEL } from "./workload.ts";

/** All that a contender is told. A developer's own keys and proxies must not reach it. */
export function environmentFor(providerUrl: string): Record<string, string> {
  return {
    NODE_ENV: "production",
    COMPATIBLE_BASE_URL: providerUrl,
    FAREGATE_MODEL: `compatible:${MODEL}`,
    DO_NOT_TRACK: "1",
    OTEL_SDK_DISABLED: "true",
    OPENAI_AGENTS_DISABLE_TRACING: "1",
    LANGSMITH_TRACING: "false",
    LANGCHAIN_TRACING_V2: "false",
    LANGGRAPH_CLI_NO_ANALYTICS: "1",
    MASTRA_TELEMETRY_DISABLED: "1",
    MASTRA_OFFLINE: "true",
    MASTRA_AUTO_REFRESH_PROVIDERS: "false",
  };
}

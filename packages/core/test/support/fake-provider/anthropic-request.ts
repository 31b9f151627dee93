import * as z from "zod";
import {
  checked,
  domains,
  jsonObject,
  legalName,
  parse,
  refuseIf,
  schemaInPrompt,
  sign,
} from "./rules.ts";
import { checkAnthropicStrict, checkToolSchema } from "./schema-rules.ts";
import type { FakeMessage, Json, Prompt } from "./types.ts";

// Parsed to `undefined`, because moving a cache marker does not change the signed prefix.
const cache_control = z
  .object({ type: z.literal("ephemeral") })
  .transform(() => undefined)
  .optional();

const text = z.strictObject({
  type: z.literal("text"),
  text: z.string().regex(/\S/, "text content blocks must contain non-whitespace text"),
  citations: z.array(z.object({ url: z.string(), encrypted_index: z.string() })).optional(),
  cache_control,
});

const block = z.discriminatedUnion("type", [
  text,
  z.strictObject({ type: z.literal("thinking"), thinking: z.string(), signature: z.string() }),
  z.strictObject({ type: z.literal("redacted_thinking"), data: z.string() }),
  z.strictObject({
    type: z.literal(["tool_use", "server_tool_use"]),
    id: legalName,
    name: legalName,
    input: jsonObject,
    cache_control,
  }),
  z.strictObject({
    type: z.literal("tool_result"),
    tool_use_id: legalName,
    content: z.string().optional(),
    is_error: z.boolean().optional(),
    cache_control,
  }),
  z.strictObject({
    type: z.literal("web_search_tool_result"),
    tool_use_id: z.string(),
    content: z.array(z.object({ url: z.string(), encrypted_content: z.string() })),
    cache_control,
  }),
]);

const blocksOf = <T>(item: z.ZodType<T>) =>
  z.preprocess(
    (value) => (typeof value === "string" ? [{ type: "text", text: value }] : value),
    z.array(item).min(1, "must have non-empty content"),
  );

const removed = z.never("is not supported in this API version").optional();

const request = z.strictObject({
  model: z.string(),
  max_tokens: z.int().min(1).max(128_000),
  stream: z.literal(true),
  system: blocksOf(text).optional(),
  messages: z.array(
    z.strictObject({ role: z.enum(["user", "assistant"]), content: blocksOf(block) }),
  ),
  tools: z
    .array(
      z.union([
        z.strictObject({
          name: legalName,
          description: z.string().optional(),
          input_schema: jsonObject,
          cache_control,
        }),
        z.strictObject({
          type: z.string().startsWith("web_search_"),
          name: z.literal("web_search"),
          max_uses: z.int().positive().optional(),
          allowed_domains: domains.optional(),
          blocked_domains: domains.optional(),
        }),
      ]),
    )
    .default([]),
  tool_choice: z
    .object({ type: z.enum(["auto", "none"], "forced tool use is not supported for this model") })
    .optional(),
  output_config: z
    .strictObject({
      format: z.object({ schema: jsonObject }).optional(),
      effort: z.enum(["low", "medium", "high", "xhigh", "max"]).optional(),
    })
    .optional(),
  thinking: z
    .discriminatedUnion("type", [
      z.strictObject({ type: z.literal(["adaptive", "disabled", "between_tools"]) }),
      z.strictObject({ type: z.literal("enabled"), budget_tokens: z.int().min(1024) }),
    ])
    .optional(),
  metadata: z.strictObject({ user_id: z.string().max(256) }).optional(),
  stop_sequences: z.array(z.string().regex(/\S/, "must contain non-whitespace")).optional(),
  temperature: removed,
  top_p: removed,
  top_k: removed,
  cache_control,
});

type Body = z.infer<typeof request>;

export function readAnthropic(raw: Json): Prompt {
  const body = parse(request, raw);
  const messages = body.messages.flatMap(readMessage);
  const tools = body.tools.filter((tool) => "input_schema" in tool);
  const webSearch = tools.length < body.tools.length;
  const schema = body.output_config?.format?.schema;
  const last = body.messages.at(-1);
  const paused = last?.content.some(({ type }) => type === "server_tool_use");
  const markers = JSON.stringify(raw).split('"cache_control":{').length - 1;

  refuseIf(body.messages[0]?.role === "assistant", "The first message must use the user role.");
  refuseIf(last?.role === "assistant" && !paused, "This model does not support prefill.");
  refuseIf(markers > 4, "A maximum of 4 blocks with cache_control may be provided.");
  refuseIf(schema && webSearch, "Citations cannot be used with output_config.format.");
  refuseIf(
    body.tools.length === 0 && messages.some((message) => message.calls),
    "Requests which include tool_use or tool_result blocks must define tools.",
  );
  for (const tool of tools) checkToolSchema(tool.input_schema, false);
  if (schema) checkAnthropicStrict(schema);
  refuseIf(
    body.tools.some((tool) => "allowed_domains" in tool && "blocked_domains" in tool),
    "allowed_domains cannot be used alongside blocked_domains.",
  );
  checkThinkingSettings(body);
  checkThinking(body);

  const system = body.system?.map((part) => part.text).join("\n") ?? "";
  const callable = body.tool_choice?.type === "none" ? [] : tools;
  return checked({
    model: body.model,
    system,
    messages,
    tools: callable.map(({ name, input_schema }) => ({ name, parameters: input_schema })),
    outputSchema: schema ?? schemaInPrompt(system),
    webSearch,
  });
}

function readMessage({ role, content }: Body["messages"][number]): FakeMessage[] {
  if (role === "user") {
    return content.map((part): FakeMessage => {
      if (part.type === "text") return { role, text: part.text };
      refuseIf(part.type !== "tool_result", `A user message cannot hold a ${part.type} block.`);
      const result = part as Extract<typeof part, { type: "tool_result" }>;
      const { tool_use_id: callId, content: text = "", is_error: isError = false } = result;
      refuseIf(isError && !text, "tool_result: content cannot be empty if is_error is true");
      return { role: "tool", callId, text, isError };
    });
  }
  refuseIf(content.at(-1)?.type === "thinking", "The final block cannot be thinking.");
  const text = content.map((part) => (part.type === "text" ? part.text : "")).join("");
  const calls = content.flatMap((part) =>
    part.type === "tool_use" ? [{ id: part.id, name: part.name, arguments: part.input }] : [],
  );
  return [{ role, text, ...(calls.length > 0 && { calls }) }];
}

function checkThinkingSettings({ model, thinking, output_config, max_tokens }: Body): void {
  const byBudget = /-(3-7|4-[015])/.test(model);
  const accepted = {
    enabled: byBudget || model.includes("4-6"),
    adaptive: !byBudget,
    disabled: !/fable|mythos|(opus|sonnet)-5-5/.test(model),
    between_tools: model.includes("sonnet-5-5"),
  };
  refuseIf(
    thinking && !accepted[thinking.type],
    `"thinking.type.${thinking?.type}" is not supported for this model.`,
  );
  refuseIf(
    thinking?.type === "enabled" && thinking.budget_tokens >= max_tokens,
    "`max_tokens` must be greater than `thinking.budget_tokens`.",
  );
  refuseIf(byBudget && output_config?.effort, "This model does not support the effort parameter.");
}

/** Checks every signature, and returns all that a new thinking block would be bound to. */
function checkThinking(body: Body): unknown[] {
  const prefix: unknown[] = [body.system, body.tools];
  for (const { role, content } of body.messages) {
    for (const part of content) {
      if (part.type !== "thinking") {
        prefix.push([role, part]);
        continue;
      }
      const [own, bound] = signature(body.model, part.thinking, prefix).split(".");
      refuseIf(!part.signature.startsWith(`${own}.`), "Invalid `signature` in `thinking` block.");
      refuseIf(
        part.signature !== `${own}.${bound}`,
        "Invalid `signature` in `thinking` block. The block is bound to a different conversation.",
      );
    }
  }
  return prefix;
}

function signature(model: string, thinking: string, prefix: unknown[]): string {
  const binds = /(sonnet|opus)-5-5|fable-5-\d/.test(model);
  return `${sign(model, thinking)}.${binds ? sign(prefix) : ""}`;
}

export function signThinking(raw: Json, thinking: string): string {
  const body = parse(request, raw);
  return signature(body.model, thinking, checkThinking(body));
}

import * as z from "zod";
import {
  checked,
  checkGptEffort,
  isReasoningGpt,
  jsonObject,
  legalName,
  parse,
  readArguments,
  readResult,
  refuseIf,
  schemaInPrompt,
  sign,
} from "./rules.ts";
import { checkOpenAiStrict, checkToolSchema } from "./schema-rules.ts";
import type { FakeMessage, Json, Prompt } from "./types.ts";

const call = z.strictObject({
  id: z.string().min(1).max(40),
  type: z.literal("function"),
  function: z.strictObject({ name: legalName, arguments: z.string() }),
  extra_content: z.object({ google: z.object({ thought_signature: z.string() }) }).optional(),
});

/** Text, or the one marked part that gateways take for Claude's prompt cache. */
const content = z.union([
  z.string(),
  z
    .tuple([
      z.strictObject({ type: z.literal("text"), text: z.string(), cache_control: jsonObject }),
    ])
    .transform(([part]) => part.text),
]);

const message = z.discriminatedUnion("role", [
  z.strictObject({ role: z.literal(["system", "user"]), content }),
  z.strictObject({ role: z.literal("tool"), tool_call_id: z.string(), content }),
  z.strictObject({
    role: z.literal("assistant"),
    content: z.string().nullish(),
    tool_calls: z.array(call).min(1).optional(),
    reasoning_content: z.string().optional(),
  }),
]);

const tool = z.strictObject({
  type: z.literal("function"),
  function: z.object({ name: legalName, parameters: jsonObject }),
});

const request = z.strictObject({
  model: z.string(),
  stream: z.literal(true),
  stream_options: z.object({ include_usage: z.boolean() }).optional(),
  messages: z.array(message),
  tools: z.array(tool).min(1).optional(),
  response_format: z
    .object({ json_schema: z.object({ name: legalName, schema: jsonObject, strict: z.boolean() }) })
    .optional(),
  max_tokens: z.int().min(1).optional(),
  max_completion_tokens: z.int().min(1).optional(),
  reasoning_effort: z.string().optional(),
  safety_identifier: z.string().max(64).optional(),
  user: z.string().optional(),
  temperature: z.number().optional(),
  top_p: z.number().optional(),
  stop: z.array(z.string()).max(4).optional(),
});

type Body = z.infer<typeof request>;

export function readChat(raw: Json): Prompt {
  const body = parse(request, raw);
  const tools = (body.tools ?? []).map((entry) => entry.function);
  const format = body.response_format?.json_schema;
  for (const { parameters } of tools) checkToolSchema(parameters, true);
  if (format?.strict) checkOpenAiStrict(format.schema);
  if (/^(gpt-|o\d)/.test(body.model)) checkGptEffort(body.model, body.reasoning_effort);
  refuseIf(
    !body.model.includes("claude") && JSON.stringify(raw).includes('"cache_control":{'),
    "property 'cache_control' is unsupported",
  );
  if (isReasoningGpt(body.model)) checkReasoningGpt(body);
  refuseIf(
    format && body.tools && !/^(gpt-|o\d)/.test(body.model),
    "response_format cannot be combined with tool calling.",
  );
  checkVendorRules(body);

  const system = body.messages.find((entry) => entry.role === "system")?.content ?? "";
  return checked({
    model: body.model,
    system,
    messages: body.messages.flatMap(readMessage),
    tools,
    outputSchema: format?.schema ?? schemaInPrompt(system),
    webSearch: false,
  });
}

function checkReasoningGpt(body: Body): void {
  const plain = body.reasoning_effort === "none";
  for (const field of ["max_tokens", "stop", ...(plain ? [] : ["temperature", "top_p"])]) {
    refuseIf(field in body, `Unsupported parameter: '${field}' is not supported with this model.`);
  }
  refuseIf(
    body.tools && !plain && /^gpt-(5\.[5-9]|6)/.test(body.model),
    "Function tools with reasoning_effort are not supported in /v1/chat/completions.",
  );
}

function checkVendorRules({ model, messages }: Body): void {
  const [gemini, deepseek, mistral] = ["gemini", "deepseek", "mistral"].map((vendor) =>
    model.startsWith(vendor),
  );
  for (const [index, entry] of messages.entries()) {
    refuseIf(
      mistral && entry.role === "user" && messages[index - 1]?.role === "tool",
      "Unexpected role 'user' after role 'tool'",
    );
    if (entry.role !== "assistant") continue;
    const calls = entry.tool_calls ?? [];
    const thought = entry.reasoning_content !== undefined;
    refuseIf(!entry.content && !calls.length, "An assistant message needs content or tool_calls.");
    refuseIf(thought && !deepseek, "property 'reasoning_content' is unsupported");
    refuseIf(deepseek && calls.length && !thought, "Missing `reasoning_content` field.");
    for (const { id, extra_content } of calls) {
      refuseIf(extra_content && !gemini, "property 'extra_content' is unsupported");
      refuseIf(
        mistral && !/^[a-zA-Z0-9]{9}$/.test(id),
        `Tool call id was ${id} but must be a-z, A-Z, 0-9, with a length of 9.`,
      );
    }
    if (!gemini || !calls[0]) continue;
    const valid = [sign(model, calls[0].function.name), "skip_thought_signature_validator"];
    refuseIf(
      !valid.includes(calls[0].extra_content?.google.thought_signature ?? ""),
      "Function call is missing a valid thought_signature.",
    );
  }
}

function readMessage(entry: Body["messages"][number]): FakeMessage[] {
  if (entry.role === "tool") return [readResult(entry.tool_call_id, entry.content)];
  if (entry.role !== "assistant") {
    return entry.role === "user" ? [{ role: "user", text: entry.content }] : [];
  }
  const calls = entry.tool_calls?.map(({ id, function: { name, arguments: text } }) => ({
    id,
    name,
    arguments: readArguments(text),
  }));
  return [{ role: "assistant", text: entry.content ?? "", ...(calls && { calls }) }];
}

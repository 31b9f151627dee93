import * as z from "zod";
import {
  checked,
  checkGptEffort,
  domains,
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

const item = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.literal("message").optional(),
    id: z.string().startsWith("msg_").optional(),
    role: z.enum(["user", "assistant", "system", "developer"]),
    content: z.union([z.string(), z.array(z.object({ text: z.string() }))]),
    phase: z.enum(["commentary", "final_answer"]).nullish(),
    status: z.string().optional(),
  }),
  z.strictObject({
    type: z.literal("reasoning"),
    id: z.string().startsWith("rs_"),
    summary: z.array(z.object({ type: z.literal("summary_text"), text: z.string() })),
    encrypted_content: z.string().nullish(),
  }),
  z.strictObject({
    type: z.literal("function_call"),
    id: z.string().startsWith("fc_").optional(),
    call_id: legalName,
    name: legalName,
    arguments: z.string(),
    status: z.string().optional(),
  }),
  z.strictObject({
    type: z.literal("function_call_output"),
    call_id: legalName,
    output: z.string(),
    id: z.string().optional(),
    status: z.string().optional(),
  }),
  z.object({ type: z.literal("web_search_call"), id: z.string() }),
]);

const request = z.strictObject({
  model: z.string(),
  stream: z.literal(true),
  store: z.literal(false),
  include: z.array(z.string()).optional(),
  instructions: z.string().optional(),
  input: z.array(item),
  tools: z
    .array(
      z.discriminatedUnion("type", [
        z.strictObject({
          type: z.literal("function"),
          name: legalName,
          description: z.string().optional(),
          parameters: jsonObject,
          strict: z.boolean().nullable().default(true),
        }),
        z.strictObject({
          type: z.literal("web_search"),
          filters: z
            .strictObject({ allowed_domains: domains, blocked_domains: domains })
            .partial()
            .optional(),
        }),
      ]),
    )
    .default([]),
  text: z
    .object({ format: z.object({ name: legalName, schema: jsonObject, strict: z.boolean() }) })
    .partial()
    .optional(),
  max_output_tokens: z.int().min(16).max(128_000).optional(),
  max_tool_calls: z.int().positive().optional(),
  tool_choice: z.enum(["auto", "none", "required"]).optional(),
  reasoning: z
    .strictObject({ effort: z.enum(["none", "minimal", "low", "medium", "high"]) })
    .optional(),
  safety_identifier: z.string().max(64).optional(),
  temperature: z.number().optional(),
  top_p: z.number().optional(),
});

type Item = z.infer<typeof item>;

export function readResponses(raw: Json): Prompt {
  const body = parse(request, raw);
  checkGptEffort(body.model, body.reasoning?.effort);
  const reasons = isReasoningGpt(body.model) && body.reasoning?.effort !== "none";
  for (const field of ["temperature", "top_p"]) {
    const message = `Unsupported parameter: '${field}' is not supported with this model.`;
    refuseIf(reasons && field in raw, message);
  }
  refuseIf(
    body.model.startsWith("gpt-4") && body.include?.includes("reasoning.encrypted_content"),
    "Encrypted content is not supported with this model.",
  );
  const tools = body.tools.filter((tool) => tool.type === "function");
  for (const { parameters, strict } of tools) {
    checkToolSchema(parameters, true);
    if (strict) checkOpenAiStrict(parameters);
  }
  if (body.text?.format?.strict) checkOpenAiStrict(body.text.format.schema);
  checkReasoning(body.model, body.input);

  const system = body.instructions ?? "";
  return checked({
    model: body.model,
    system,
    messages: readItems(body.input),
    tools: tools.map(({ name, parameters }) => ({ name, parameters })),
    outputSchema: body.text?.format?.schema ?? schemaInPrompt(system),
    webSearch: tools.length < body.tools.length,
  });
}

/** The item that follows reasoning `rs_7` has an id that ends in `_rs_7`. */
function checkReasoning(model: string, items: Item[]): void {
  const idAt = (index: number) => (items[index] as { id?: string } | undefined)?.id ?? "";
  for (const [index, entry] of items.entries()) {
    const id = idAt(index);
    const partner = /_(rs_\d+)$/.exec(id)?.[1];
    refuseIf(
      partner && idAt(index - 1) !== partner,
      `Item '${id}' was provided without its required 'reasoning' item: '${partner}'.`,
    );
    if (entry.type !== "reasoning") continue;
    refuseIf(
      !entry.encrypted_content,
      `Item with id '${id}' not found. Items are not persisted when store is set to false.`,
    );
    refuseIf(
      entry.encrypted_content !== sign(model, id),
      `The encrypted content for item ${id} could not be verified.`,
    );
    refuseIf(
      !idAt(index + 1).endsWith(`_${id}`),
      `Item '${id}' of type 'reasoning' was provided without its required following item.`,
    );
  }
}

function readItems(items: Item[]): FakeMessage[] {
  const messages: FakeMessage[] = [];
  const assistant = (): FakeMessage => {
    if (messages.at(-1)?.role !== "assistant") messages.push({ role: "assistant", text: "" });
    return messages.at(-1) as FakeMessage;
  };
  for (const entry of items) {
    if (entry.type === "function_call_output") {
      messages.push(readResult(entry.call_id, entry.output));
    } else if (entry.type === "function_call") {
      const message = assistant();
      const call = { id: entry.call_id, name: entry.name };
      message.calls ??= [];
      message.calls.push({ ...call, arguments: readArguments(entry.arguments) });
    } else if ("role" in entry) {
      const { content } = entry;
      const text = typeof content === "string" ? content : content.map((c) => c.text).join("");
      if (entry.role === "user") messages.push({ role: "user", text });
      else if (entry.role === "assistant") assistant().text += text;
    }
  }
  return messages;
}

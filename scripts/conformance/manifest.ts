import * as z from "zod";

const figure = z.number().nullish();
const details = z.object({ cached_tokens: figure, reasoning_tokens: figure }).nullish();

/** One entry of a manifest. Its values are the provider's own, not normalised. */
export const recordingSchema = z.object({
  file: z.string(),
  dialect: z.enum(["anthropic", "openai-responses", "openai-chat"]),
  model: z.string().nullish(),
  expected: z.object({
    text: z.string(),
    reasoningText: z.string().optional(),
    refusalText: z.string().optional(),
    toolCalls: z.array(
      z.object({
        id: z.string().nullish(),
        name: z.string(),
        arguments: z.unknown(),
        invalidArgumentsText: z.string().optional(),
      }),
    ),
    stopReason: z.string().nullable(),
    incompleteReason: z.string().nullish(),
    inputTokens: figure,
    outputTokens: figure,
    usage: z
      .object({
        total_tokens: figure,
        cache_read_input_tokens: figure,
        cache_creation_input_tokens: figure,
        prompt_cache_hit_tokens: figure,
        cached_tokens: figure,
        input_tokens_details: details,
        prompt_tokens_details: details,
        server_tool_use: z.object({ web_search_requests: figure }).nullish(),
      })
      .nullish(),
    citationCount: z.number().optional(),
    error: z.union([z.string(), z.object({ message: z.string().nullish() })]).nullish(),
    signatureLengths: z.array(z.number()).optional(),
    encryptedContentLengths: z.array(z.number()).optional(),
  }),
});

export type Recording = z.infer<typeof recordingSchema>;

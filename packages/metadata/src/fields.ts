import * as z from "zod";

export const MAX_CREDITS = 1_000_000_000;

/** Each open run has a credit hold in one DynamoDB item, which must stay well under 400 KB. */
export const MAX_OPEN_RUNS = 1000;

export const Time = z.iso.datetime();

export const Name = z.string().min(1).max(256).regex(/\S/, "Must not be blank");

export function jsonUpTo<Schema extends z.ZodType>(schema: Schema, kibibytes: number): Schema {
  return schema.refine(
    (value) => new TextEncoder().encode(JSON.stringify(value)).length <= kibibytes * 1024,
    `Must be at most ${kibibytes} KiB of JSON`,
  );
}

export const Metadata = jsonUpTo(z.record(z.string().min(1).max(128), z.unknown()), 16);
export type Metadata = z.infer<typeof Metadata>;

export const Usage = z.object({
  input_tokens: z.int().describe("Cached tokens included"),
  output_tokens: z.int().describe("Reasoning included"),
  cache_read_tokens: z.int().optional(),
  cache_write_tokens: z.int().optional(),
  web_searches: z.int().optional(),
  estimated: z.literal(true).optional().describe("The provider did not report all of it"),
});
export type Usage = z.infer<typeof Usage>;

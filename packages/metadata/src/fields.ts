import * as z from "zod";

export const MAX_CREDITS = 1_000_000_000;
export const MAX_METADATA_BYTES = 16 * 1024;

export const Time = z.iso.datetime();

export const Name = z.string().min(1).max(256).regex(/\S/, "Must not be blank");

export const Metadata = z
  .record(z.string().min(1).max(128), z.unknown())
  .refine(
    (fields) => new TextEncoder().encode(JSON.stringify(fields)).length <= MAX_METADATA_BYTES,
    "Must be at most 16 KiB of JSON",
  );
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

import * as z from "zod";

export interface List<Item> {
  data: Item[];
  first_id: string | null;
  last_id: string | null;
  has_more: boolean;
  next_cursor: string | null;
}

export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<List<Item>> {
  return z.object({
    data: z.array(item),
    first_id: z.string().nullable(),
    last_id: z.string().nullable(),
    has_more: z.boolean(),
    next_cursor: z.string().nullable(),
  });
}

export const PageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(100).default(20),
  cursor: z.string().max(1200).optional().describe("The `next_cursor` of the page before"),
});
export type PageQuery = z.infer<typeof PageQuery>;

/** Paging with a larger default, for lists that are usually read whole. */
export const ItemsQuery = PageQuery.extend({ limit: PageQuery.shape.limit.unwrap().default(100) });

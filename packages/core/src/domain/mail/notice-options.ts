import * as z from "zod";

export const NoticeOptions = z.strictObject({
  /** Mail a customer when a run leaves them this many credits or fewer. */
  lowBalance: z.union([z.int().min(0), z.literal(false)]).default(5),
  /** Mail a customer when Stripe cannot collect an invoice. */
  failedPayment: z.boolean().default(true),
});

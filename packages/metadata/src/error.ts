import * as z from "zod";

export const ERROR_STATUS = {
  invalid_request_error: 400,
  authentication_error: 401,
  billing_error: 402,
  permission_error: 403,
  not_found_error: 404,
  conflict_error: 409,
  request_too_large: 413,
  rate_limit_error: 429,
  api_error: 500,
} as const;

export type ErrorType = keyof typeof ERROR_STATUS;

export const ErrorBody = z.object({
  type: z.literal("error"),
  error: z.object({
    type: z.enum(Object.keys(ERROR_STATUS) as ErrorType[]),
    message: z.string(),
    code: z.string().optional(),
    param: z.string().optional().describe("The field at fault, as a dotted path"),
    upgrade_url: z.string().optional().describe("Where to sign up or change plan"),
  }),
  request_id: z.string(),
});
export type ErrorBody = z.infer<typeof ErrorBody>;

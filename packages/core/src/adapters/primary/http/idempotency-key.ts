import { invalid } from "../../../shared/api-error.ts";

export function idempotencyKeyOf(request: Request): string | undefined {
  const key = request.headers.get("idempotency-key");
  if (key === null) return undefined;
  if (key.length < 1 || key.length > 255)
    throw invalid("Idempotency-Key", "Use 1 to 255 characters.");
  return key;
}

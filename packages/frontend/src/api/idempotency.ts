import { ApiError, ConnectionError, type KeyedOptions } from "@faregate/client";
import { useRef } from "react";

type IdempotentWrite = <Reply>(
  body: unknown,
  send: (options: KeyedOptions) => Promise<Reply>,
) => Promise<Reply>;

/** A failed write may have been applied, so an identical retry reuses its idempotency key. */
export function useIdempotentWrite(): IdempotentWrite {
  const failed = useRef<{ json: string; key: string | undefined }>(undefined);
  return async (body, send) => {
    const json = JSON.stringify(body);
    const idempotencyKey = failed.current?.json === json ? failed.current.key : undefined;
    failed.current = undefined;
    try {
      return await send({ idempotencyKey });
    } catch (error) {
      if (error instanceof ApiError || error instanceof ConnectionError)
        failed.current = { json, key: error.idempotencyKey };
      throw error;
    }
  };
}

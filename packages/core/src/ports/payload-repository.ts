import type { Payload } from "../domain/run/run.ts";

export interface PayloadRepository {
  /** The payload can be loaded once `store` has resolved. A small one needs no write. */
  pack<Value>(owner: string, value: Value): { payload: Payload<Value>; store(): Promise<void> };
  load<Value>(payload: Payload<Value>): Promise<Value>;
  discard(payload: Payload<unknown>): Promise<void>;
}

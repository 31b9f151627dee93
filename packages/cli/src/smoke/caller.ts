import { messageOf } from "@faregate/core/shared/errors";
import { ErrorBody } from "@faregate/metadata";

export interface Call {
  key?: string;
  headers?: Record<string, string>;
  json?: unknown;
  body?: Uint8Array<ArrayBuffer>;
}

/** Makes a request such as `GET /health`, and throws unless the answer has this status. */
export type Caller = (route: string, status: number, call?: Call) => Promise<Response>;

/** A time limit that is longer than the server keeps any stream open. */
const TIMEOUT_MS = 180_000;

export function callerOf(baseUrl: string): Caller {
  return async (route, status, { key, headers, json, body } = {}) => {
    const [method, path] = route.split(" ");
    const response = await fetch(baseUrl + path, {
      method,
      headers: {
        ...(key && { authorization: `Bearer ${key}` }),
        ...(json !== undefined && { "content-type": "application/json" }),
        ...headers,
      },
      body: json === undefined ? body : JSON.stringify(json),
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error: Error) => {
      throw new Error(`${route} got no answer: ${messageOf(error.cause ?? error)}`);
    });
    if (response.status === status) return response;
    const problem = ErrorBody.safeParse(await response.json().catch(() => undefined)).data;
    const why = problem ? `${problem.error.message} (${problem.request_id})` : NOT_OURS;
    throw new Error(
      `${route} gave ${response.status}, not ${status}.${response.ok ? "" : ` ${why}`}`,
    );
  };
}

const NOT_OURS = "The answer is not Faregate's. Does the URL end with the stage's name?";

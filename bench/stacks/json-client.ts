/** A POST if there is a body, and otherwise a GET. Rejects unless it succeeds. */
export type JsonClient = <Reply>(path: string, body?: object) => Promise<Reply>;

export function jsonClient(url: string, key?: string): JsonClient {
  return async (path, body) => {
    const response = await fetch(url + path, {
      method: body ? "POST" : "GET",
      headers: {
        ...(key && { authorization: `Bearer ${key}` }),
        ...(body && { "content-type": "application/json" }),
      },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(60_000),
    });
    if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
    return response.json();
  };
}

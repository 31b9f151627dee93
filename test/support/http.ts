/** Calls the API as one key holder. A body that is not text or bytes is sent as JSON. */
export function caller(baseUrl, key, send = fetch) {
  async function request(method, path, body?, headers = {}) {
    const raw = body === undefined || typeof body === "string" || body instanceof Uint8Array;
    const response = await send(baseUrl + path, {
      method,
      headers: {
        ...(key && { authorization: `Bearer ${key}` }),
        ...(body !== undefined && { "content-type": "application/json" }),
        ...headers,
      },
      body: raw ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = response.headers.get("content-type")?.includes("json");
    return {
      status: response.status,
      headers: response.headers,
      body: isJson ? JSON.parse(text) : text,
    };
  }
  const api = {
    key,
    request,
    get: (path, headers?) => request("GET", path, undefined, headers),
    post: (path, body?, headers?) => request("POST", path, body, headers),
    /** The run once it has ended or needs approval. */
    wait: async (id) => (await api.get(`/agent/${id}?wait=25`)).body,
    async run(path, body, headers?) {
      const started = await api.post(path, body, headers);
      if (started.status !== 202)
        throw new Error(`${started.status} ${JSON.stringify(started.body)}`);
      return api.wait(started.body.id);
    },
    credits: async () => (await api.get("/v1/account")).body.credits,
    /** Every page of a list. */
    async all(path) {
      const values = [];
      for (let cursor = ""; cursor !== null; ) {
        const page = await api.get(`${path}${path.includes("?") ? "&" : "?"}cursor=${cursor}`);
        if (page.status !== 200) throw new Error(`${page.status} ${JSON.stringify(page.body)}`);
        values.push(...page.body.data);
        cursor = page.body.next_cursor;
      }
      return values;
    },
    items: (id) => api.all(`/v1/runs/${id}/items`),
  };
  return api;
}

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
    patch: (path, body, headers?) => request("PATCH", path, body, headers),
    delete: (path) => request("DELETE", path),
    /** A new session, or a way to talk to the one that `from` made. */
    async session(from = { agent: "assistant" }) {
      const { id } = "id" in from ? from : (await api.post("/v1/sessions", from)).body;
      const path = `/v1/sessions/${id}`;
      const message = (text) => ({
        events: [{ type: "user.message", content: [{ type: "text", text }] }],
      });
      return {
        id,
        path,
        get: async () => (await api.get(path)).body,
        send: (text, headers?) => api.post(`${path}/events`, message(text), headers),
        say: (text) => api.run(`${path}/events`, message(text)),
        items: () => api.all(`${path}/items`),
        events: () => api.all(`${path}/events`),
        files: async () =>
          Object.fromEntries(
            await Promise.all(
              (await api.all(`${path}/files`)).map(async (file) => [
                file.path,
                (await api.get(`${path}/files/${file.path}`)).body.content,
              ]),
            ),
          ),
        fork: async (from_item?) =>
          api.session((await api.post(`${path}/fork`, { from_item })).body),
        rewind: (to_item, rewind_files?) => api.post(`${path}/rewind`, { to_item, rewind_files }),
      };
    },
    items: (id) => api.all(`/v1/runs/${id}/items`),
  };
  return api;
}

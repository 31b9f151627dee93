import type { ModelProxy } from "../../../engine/model/model-proxy.ts";
import type { ModelSettings } from "./settings.ts";

/** What `flow.fetch` sends through. Its code loads on first use, since most agents never call it. */
export function createModelProxy(settings: ModelSettings): ModelProxy {
  return async (request, body) => {
    const { proxiedCall } = await import("./proxy/proxied-call.ts");
    return proxiedCall(settings, request, body);
  };
}

import { showBrand } from "../../../../domain/brand.ts";
import type { Config } from "../../../../domain/config.ts";
import { type Incoming, type Route, type RouteDescription, route } from "../route.ts";
import type { Document } from "./types.ts";

/** `/openapi.json` and `/docs`. Their code loads on first use, so no cold start pays for it. */
export function documentRoutes(routes: RouteDescription[], config: Config): Route[] {
  const brand = showBrand(config.brand);
  let built: Document | undefined;
  async function document(): Promise<Document> {
    const { documentOf } = await import("./document.ts");
    built ??= documentOf(routes, config.agents, brand);
    return built;
  }
  const baseUrlOf = ({ url, basePath }: Incoming): string => url.origin + basePath;

  return [
    route("GET", "/openapi.json", {
      summary: "Get the OpenAPI document",
      access: "anyone",
      handle: async (call) =>
        Response.json({ ...(await document()), servers: [{ url: baseUrlOf(call) }] }),
    }),
    route("GET", "/docs", {
      summary: "Read the reference",
      access: "anyone",
      async handle(call): Promise<Response> {
        const { referencePage } = await import("./page.ts");
        return referencePage(await document(), brand, baseUrlOf(call), call.basePath);
      },
    }),
  ];
}

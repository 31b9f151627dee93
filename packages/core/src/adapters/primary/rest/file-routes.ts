import * as Wire from "@faregate/metadata";
import { listFiles } from "../../../engine/tools/workspace.ts";
import { notFound } from "../../../shared/api-error.ts";
import type { AccountCall } from "../http/route.ts";
import { listRoute, type Route, route } from "../http/route.ts";

/** The routes that read the workspace of whatever is at `base`. */
export function fileRoutes(
  base: string,
  workspaceOf: (call: AccountCall) => Promise<Map<string, string>>,
): Route[] {
  return [
    listRoute(`${base}/files`, {
      summary: "List the files of the workspace",
      query: Wire.ItemsQuery,
      item: Wire.FileEntry,
      list: async (call) =>
        listFiles(await workspaceOf(call)).map((file) => ({ id: file.path, ...file })),
    }),
    route("GET", `${base}/files/:path{.+}`, {
      summary: "Get a file of the workspace",
      reply: Wire.FileContent,
      async handle(call): Promise<Wire.FileContent> {
        const path = call.param("path").normalize("NFC");
        const content = (await workspaceOf(call)).get(path);
        if (content === undefined) throw notFound("file", path);
        return { id: path, path, bytes: Buffer.byteLength(content), content };
      },
    }),
  ];
}

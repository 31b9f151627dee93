import * as Wire from "@faregate/metadata";
import type { Account } from "../../../domain/account/account.ts";
import { listFiles } from "../../../engine/tools/workspace.ts";
import { notFound } from "../../../shared/api-error.ts";
import { pageOf } from "../../../shared/pagination.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Incoming, type Route, route } from "../http/route.ts";

/** The routes that read the workspace of whatever is at `base`. */
export function fileRoutes(
  base: string,
  workspaceOf: (call: Incoming & { account: Account }) => Promise<Map<string, string>>,
): Route[] {
  return [
    route({
      method: "GET",
      path: `${base}/files`,
      summary: "List the files of the workspace",
      access: "account",
      query: Wire.ItemsQuery,
      reply: Wire.listOf(Wire.FileEntry),
      async handle(call): Promise<Wire.List<Wire.FileEntry>> {
        const files = listFiles(await workspaceOf(call)).map((file) => ({
          id: file.path,
          ...file,
        }));
        return showList(await pageOf(files, pageRequest(call.query)));
      },
    }),
    route({
      method: "GET",
      path: `${base}/files/:path{.+}`,
      summary: "Get a file of the workspace",
      access: "account",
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

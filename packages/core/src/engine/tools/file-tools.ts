import * as z from "zod";
import { tool } from "../tool.ts";

const path = z.string().describe("A path in the workspace, such as notes/plan.md");

export const writeFile = tool({
  name: "write_file",
  description: "Saves a text file in the workspace, replacing any file at that path.",
  parameters: z.object({ path, content: z.string().describe("The whole file") }),
  idempotent: true,
  publishes: true,
  execute({ path, content }, { workspace }): string {
    return `Wrote ${Buffer.byteLength(content)} bytes to ${workspace.write(path, content)}.`;
  },
});

export const readFile = tool({
  name: "read_file",
  description: "Gives the text of a file in the workspace.",
  parameters: z.object({ path }),
  idempotent: true,
  execute({ path }, { workspace }): string {
    const content = workspace.read(path);
    if (content === undefined) {
      throw new Error(`There is no file "${path}". Call list_files to see what there is.`);
    }
    return content;
  },
});

export const listFiles = tool({
  name: "list_files",
  description: "Lists the files in the workspace, with their sizes in bytes.",
  parameters: z.object({}),
  idempotent: true,
  execute: (_, { workspace }) => workspace.list(),
});

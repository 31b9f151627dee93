import { createCipheriv } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { Bundle } from "./types.ts";

export interface BuildInput {
  functionID: string;
  handler: string;
  bundle: string;
  encryptionKey: string;
  links: Bundle["links"];
}

/** What SST's binary does with a function that is bundled already: it adds the encrypted links. */
export function sealFunction({ bundle, handler, encryptionKey, links }: BuildInput): Bundle {
  const file = join(bundle, handler.replace(/\.\w+$/, ".mjs"));
  if (!existsSync(file)) throw new Error(`There is no ${file}.`);
  const key = Buffer.from(encryptionKey, "base64");
  const cipher = createCipheriv("aes-256-gcm", key, Buffer.alloc(12));
  const sealed = [cipher.update(JSON.stringify(links)), cipher.final(), cipher.getAuthTag()];
  writeFileSync(join(bundle, "resource.enc"), Buffer.concat(sealed));
  const chunks = readFileSync(
    join(bundle, "../sourcemaps", basename(bundle), "chunks.map"),
    "utf8",
  );
  return { folder: bundle, links, chunks: JSON.parse(chunks) };
}

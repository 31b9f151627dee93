import { randomBytes } from "node:crypto";
import { mkdir, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Mailer } from "../../../ports/mailer.ts";

/** Sends nothing. It writes each mail as a text file, named so that the newest sorts last, and prints it. */
export function outbox(folder: string, print: (text: string) => void): Mailer {
  return {
    async send({ to, fromName, replyTo, subject, text }): Promise<void> {
      const now = new Date().toISOString();
      const headers = [`From: ${fromName}`, `To: ${to}`, `Subject: ${subject}`];
      if (replyTo) headers.push(`Reply-To: ${replyTo}`);
      const content = `${headers.join("\n")}\n\n${text}`;
      const name = `${now.replaceAll(":", "-")}-${randomBytes(3).toString("hex")}.txt`;
      const [draft, path] = [join(dirname(folder), `.${name}`), join(folder, name)];
      await mkdir(folder, { recursive: true, mode: 0o700 });
      // Renamed into place, so that whoever watches the folder never reads half a mail.
      await writeFile(draft, content, { mode: 0o600 });
      await rename(draft, path);
      print(`\nMail, not sent but kept in ${path}\n\n${content.replace(/^(?=.)/gm, "  ")}`);
    },
  };
}

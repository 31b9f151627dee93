import * as z from "zod";
import type { Citation } from "../../engine/model/model.ts";
import { blocks, inline, section } from "../../shared/text/markdown.ts";

export const output = z.object({
  title: z.string(),
  answer: z.string().describe("Markdown"),
  citations: z.array(
    z.object({ url: z.string(), title: z.string(), quote: z.string().nullable() }),
  ),
});

type Brief = z.infer<typeof output>;

const MAX_TITLE = 120;
/** A model may say what it is about to search for, and the title can follow with no line break. */
const TITLE = /(?:^|(?<=[.:!…]))# +(\S.*)/m;
const MAX_PREAMBLE = 500;

export function writeBrief(text: string, question: string, citations: Citation[]): Brief {
  const heading = TITLE.exec(text);
  const preamble = text.slice(0, heading?.index);
  // After a code fence, "# " may start a comment and not a heading.
  const titled = heading && preamble.length <= MAX_PREAMBLE && !preamble.includes("```");
  const answer = titled ? text.replace(TITLE, "") : text;
  return {
    title: shorten((titled && heading[1]) || question),
    answer: answer.trim() || text.trim(),
    citations: distinctPages(citations),
  };
}

export function render({ title, answer, citations }: Brief): string {
  const sources = citations.map((source, index) => {
    const target = source.url.replaceAll("\\", "%5C");
    return `${index + 1}. [${inline(source.title)}](<${target}>)`;
  });
  return blocks(
    `# ${inline(title)}`,
    answer,
    section("Sources", sources.join("\n") || "No sources were cited."),
  );
}

function shorten(text: string): string {
  const start = text.trim().slice(0, 4 * MAX_TITLE);
  const characters = [...start.replace(/\s+/g, " ")];
  if (characters.length <= MAX_TITLE) return characters.join("");
  return `${characters.slice(0, MAX_TITLE - 1).join("")}…`;
}

/** Only what the provider cited: a link in the model's own text may be invented. */
function distinctPages(citations: Citation[]): Brief["citations"] {
  const pages = new Map<string, Brief["citations"][number]>();
  for (const { url, title, quote } of citations) {
    if (!URL.canParse(url)) continue;
    const page = new URL(url);
    if (page.protocol !== "https:" && page.protocol !== "http:") continue;
    const key = pageKey(page);
    if (pages.has(key)) continue;
    pages.set(key, { url: page.href, title: title.trim() || page.hostname, quote: quote ?? null });
  }
  return [...pages.values()];
}

/** A fragment or a tracking parameter does not make it another page. */
function pageKey({ origin, pathname, searchParams }: URL): string {
  const query = [...searchParams].filter(([name]) => !name.startsWith("utm_"));
  return `${origin}${pathname}?${new URLSearchParams(query)}`;
}

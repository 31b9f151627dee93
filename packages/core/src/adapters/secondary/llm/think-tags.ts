import { type Part, textOf } from "../../../engine/model/model.ts";

/** Open models write their reasoning into the text, unless their server takes it out. */
const TAGS = [
  ["<think>", "</think>"],
  ["<thinking>", "</thinking>"],
  ["<thought>", "</thought>"],
  ["[THINK]", "[/THINK]"],
  ["◁think▷", "◁/think▷"],
] as const;

/** Their chat templates end in `<think>`, so their own text has only the closing tag. */
const OPENED_BY_TEMPLATE = /(?<![a-z])r1(?!\d)|qwq|thinking/i;
/** Other open models may do the same, but their tag counts only at a line's start or end. */
const LONE_CLOSING_TAG = /^<\/think>|<\/think>$/m;
const NEVER_OPENED_BY_TEMPLATE = /claude|gemini|gpt-\d/i;

export interface ThinkTagFilter {
  /** Takes the text as it arrives, and passes on what is not reasoning. */
  onText(delta: string): void;
  /** Passes on any text that was held back, and returns the parts with the reasoning split off. */
  finish(parts: Part[]): Part[];
}

/**
 * Separates tagged reasoning at the start of a reply from its answer. Later tags are left alone,
 * so that an answer can quote them.
 *
 * @param hasReasoning Whether the server has already sent reasoning in a field of its own.
 */
export function thinkTagFilter(
  model: string,
  onText: (delta: string) => void,
  hasReasoning: () => boolean,
): ThinkTagFilter {
  let held = "";
  let state: "undecided" | "thinking" | "answering" = "undecided";
  let opening: Opening | undefined;
  const openingOf = (): Opening => {
    if (NEVER_OPENED_BY_TEMPLATE.test(model) || hasReasoning()) return "written";
    return OPENED_BY_TEMPLATE.test(model) ? "omitted" : "unknown";
  };

  return {
    onText(delta): void {
      if (state === "answering") {
        onText(delta);
        return;
      }
      held += delta;
      // Only the last character of a closing tag can end the reasoning.
      if (state === "thinking" && !/[>\]▷]/.test(delta)) return;
      opening ??= openingOf();
      const { answer, unclosed } = split(held, opening);
      const mayOpenTag = TAGS.some(([open]) => open.startsWith(answer.trimStart()));
      state = unclosed ? "thinking" : "undecided";
      if (mayOpenTag || (opening === "omitted" && answer === held)) return;
      state = "answering";
      onText(answer);
    },
    finish(parts): Part[] {
      const text = textOf(parts);
      const { thoughts, answer } = split(text, opening ?? "written");
      if (state !== "answering" && answer) onText(answer);
      return answer === text ? parts : replaceStart(parts, text.length - answer.length, thoughts);
    },
  };
}

/** Whether reasoning in this model's text would have its opening tag. */
type Opening = "written" | "omitted" | "unknown";

function split(
  text: string,
  opening: Opening,
): { thoughts: string[]; answer: string; unclosed?: boolean } {
  const thoughts: string[] = [];
  let answer = text;
  for (;;) {
    const start = answer.trimStart();
    const tag = TAGS.find(([open]) => start.startsWith(open));
    if (!tag) break;
    const end = start.indexOf(tag[1]);
    thoughts.push(start.slice(tag[0].length, end < 0 ? undefined : end));
    if (end < 0) return { thoughts, answer: "", unclosed: true };
    answer = start.slice(end + tag[1].length).trimStart();
  }
  if (thoughts.length > 0 || opening === "written") return { thoughts, answer };

  const end = opening === "omitted" ? text.indexOf("</think>") : text.search(LONE_CLOSING_TAG);
  const before = text.slice(0, end);
  if (end < 0 || (opening === "unknown" && /<think>|```/.test(before))) return { thoughts, answer };
  return { thoughts: [before], answer: text.slice(end + "</think>".length).trimStart() };
}

/** Removes the first `length` characters of text, and puts the thoughts in their place. */
function replaceStart(parts: Part[], length: number, thoughts: string[]): Part[] {
  const reasoning = thoughts
    .map((thought) => thought.trim())
    .join("\n\n")
    .trim();
  const first = parts.findIndex((part) => part.type === "text");
  let left = length;
  return parts.flatMap((part, index): Part[] => {
    if (part.type !== "text") return [part];
    const text = part.text.slice(left);
    left -= part.text.length - text.length;
    const before: Part[] =
      index === first && reasoning ? [{ type: "reasoning", text: reasoning }] : [];
    return text ? [...before, { ...part, text }] : before;
  });
}

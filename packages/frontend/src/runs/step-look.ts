import {
  ArrowRightLeft,
  Bot,
  Box,
  Brain,
  type LucideIcon,
  ShieldCheck,
  User,
  Wrench,
} from "lucide-react";
import { known } from "../api/items.ts";
import { asText } from "../format/json.ts";
import { label } from "../format/words.ts";
import { parsePartial } from "../result/partial-json.ts";
import type { Tone } from "../ui/badge.tsx";
import type { Step } from "./steps.ts";

interface Look {
  name: string;
  gist: string;
  icon: LucideIcon;
  tone: Tone;
}

export function lookOf({ item, result }: Pick<Step, "item" | "result">): Look {
  const own = known(item);
  switch (own?.type) {
    case "message":
      return own.role === "user"
        ? { name: "Input", gist: gistOf(own.content), icon: User, tone: "neutral" }
        : {
            name: "Model",
            gist: parsePartial(own.content) ? "Structured answer" : gistOf(own.content),
            icon: Bot,
            tone: "info",
          };
    case "reasoning":
      return { name: "Reasoning", gist: gistOf(own.content), icon: Brain, tone: "info" };
    case "tool_call": {
      if (!result) return { name: own.name, gist: "No result", icon: Wrench, tone: "warn" };
      const gist = gistOf(`${result.is_error ? "Failed: " : ""}${asText(result.result)}`);
      return { name: own.name, gist, icon: Wrench, tone: result.is_error ? "bad" : "good" };
    }
    case "handoff":
      return {
        name: "Handoff",
        gist: `From ${own.from} to ${own.to}`,
        icon: ArrowRightLeft,
        tone: "warn",
      };
    case "guardrail":
      return {
        name: "Guardrail",
        gist: `${own.name} ${own.passed ? "passed" : "blocked"} the ${own.stage}`,
        icon: ShieldCheck,
        tone: own.passed ? "good" : "bad",
      };
    default:
      return { name: label(item.type), gist: "", icon: Box, tone: "neutral" };
  }
}

function gistOf(text: string): string {
  return text.slice(0, 200).replace(/^#+ /, "");
}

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
import { asAgentItem } from "../api/items.ts";
import { asText } from "../format/json.ts";
import { label } from "../format/words.ts";
import { parsePartial } from "../result/partial-json.ts";
import type { Tone } from "../ui/badge.tsx";
import type { Step } from "./steps.ts";

interface StepSummary {
  name: string;
  preview: string;
  icon: LucideIcon;
  tone: Tone;
}

export function summarizeStep({ item, result }: Pick<Step, "item" | "result">): StepSummary {
  const own = asAgentItem(item);
  switch (own?.type) {
    case "message":
      return own.role === "user"
        ? { name: "Input", preview: previewOf(own.content), icon: User, tone: "neutral" }
        : {
            name: "Model",
            preview: parsePartial(own.content) ? "Structured answer" : previewOf(own.content),
            icon: Bot,
            tone: "info",
          };
    case "reasoning":
      return { name: "Reasoning", preview: previewOf(own.content), icon: Brain, tone: "info" };
    case "tool_call": {
      if (!result) return { name: own.name, preview: "No result", icon: Wrench, tone: "warn" };
      const preview = previewOf(`${result.is_error ? "Failed: " : ""}${asText(result.result)}`);
      return { name: own.name, preview, icon: Wrench, tone: result.is_error ? "bad" : "good" };
    }
    case "handoff":
      return {
        name: "Handoff",
        preview: `From ${own.from} to ${own.to}`,
        icon: ArrowRightLeft,
        tone: "warn",
      };
    case "guardrail":
      return {
        name: "Guardrail",
        preview: `${own.name} ${own.passed ? "passed" : "blocked"} the ${own.stage}`,
        icon: ShieldCheck,
        tone: own.passed ? "good" : "bad",
      };
    default:
      return { name: label(item.type), preview: "", icon: Box, tone: "neutral" };
  }
}

function previewOf(text: string): string {
  return text.slice(0, 200).replace(/^#+ /, "");
}

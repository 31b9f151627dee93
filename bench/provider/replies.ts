import { ANSWER, findOrder, planIn, TOOL } from "../workload.ts";

export interface ChatRequest {
  stream?: boolean;
  tools?: { function: { name: string } }[];
  messages: { role: string; content: unknown }[];
}

export interface Reply {
  /** Each is made as it is sent, since a word may be a time. */
  deltas: (() => object)[];
  finish: "tool_calls" | "stop";
  ms: number;
}

const orderId = (index: number): string => `order-${1001 + index}`;

/** The model's next reply. Throws if the contender has not done the work so far. */
export function replyTo({ stream, tools, messages }: ChatRequest, callId: string): Reply {
  const asked = messages.findLastIndex(({ role }) => role === "user");
  const plan = planIn(JSON.stringify(messages[asked] ?? ""));
  if (!plan) throw new Error("The prompt is missing.");
  if (!stream) throw new Error("The request must be streamed.");
  if (!tools?.some((tool) => tool.function.name === TOOL.name)) throw new Error("No tool.");

  const results = messages.slice(asked).filter(({ role }) => role === "tool");
  for (const [index, { content }] of results.entries()) {
    if (!JSON.stringify(content).includes(findOrder({ id: orderId(index) }).tracking))
      throw new Error(`Tool result ${index} is wrong: ${JSON.stringify(content)}`);
  }
  const ms = plan.modelMs / (plan.calls + 1);
  return results.length < plan.calls
    ? { deltas: toolCall(callId, orderId(results.length)), finish: "tool_calls", ms }
    : { deltas: answer(plan.stamped), finish: "stop", ms };
}

/** As OpenAI sends one: the name, and then the arguments a few characters at a time. */
function toolCall(id: string, order: string): Reply["deltas"] {
  const opening = { index: 0, id, type: "function", function: { name: TOOL.name, arguments: "" } };
  const pieces = JSON.stringify({ id: order }).match(/.{1,4}/g) ?? [];
  return [
    () => ({ role: "assistant", content: null, tool_calls: [opening] }),
    ...pieces.map((piece) => () => ({
      tool_calls: [{ index: 0, function: { arguments: piece } }],
    })),
  ];
}

function answer(stamped: boolean): Reply["deltas"] {
  return [
    () => ({ role: "assistant", content: "" }),
    ...ANSWER.split(/(?= )/).map((word) => () => ({ content: stamped ? `${Date.now()} ` : word })),
  ];
}

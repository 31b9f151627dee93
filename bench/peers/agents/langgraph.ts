// The plain graph of a model and its tools, without the middleware of LangChain's `createAgent`.
import { SystemMessage } from "@langchain/core/messages";
import { tool } from "@langchain/core/tools";
import { END, MessagesAnnotation, START, StateGraph } from "@langchain/langgraph";
import { ToolNode, toolsCondition } from "@langchain/langgraph/prebuilt";
import { ChatOpenAICompletions } from "@langchain/openai";
import * as z from "zod";
import { PROVIDER_URL } from "../../provider/url.ts";
import { findOrder, INSTRUCTIONS, MODEL, TOOL } from "../../workload.ts";

const tools = [tool(findOrder, { ...TOOL, schema: z.object({ id: z.string() }) })];
const system = new SystemMessage(INSTRUCTIONS);
// Not `streaming: true`, which downloads a tokenizer to estimate usage. A streamed graph streams.
const model = new ChatOpenAICompletions({
  model: MODEL,
  apiKey: "none",
  configuration: { baseURL: PROVIDER_URL },
}).bindTools(tools);

export const graph = new StateGraph(MessagesAnnotation)
  .addNode("model", async ({ messages }) => ({
    messages: [await model.invoke([system, ...messages])],
  }))
  .addNode("tools", new ToolNode(tools))
  .addEdge(START, "model")
  .addConditionalEdges("model", toolsCondition, ["tools", END])
  .addEdge("tools", "model")
  .compile();

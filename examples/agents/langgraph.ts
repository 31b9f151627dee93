import { tool } from "@langchain/core/tools";
import { MessagesAnnotation, START, StateGraph } from "@langchain/langgraph";
import { ToolNode, toolsCondition } from "@langchain/langgraph/prebuilt";
import { ChatOpenAI } from "@langchain/openai";
import { Agent } from "faregate";
import { FIND_ORDER, findOrder, INSTRUCTIONS, PRICE } from "./orders.ts";

const { name, description, parameters: schema } = FIND_ORDER;
const tools = [tool(findOrder, { name, description, schema })];

export const langgraph = new Agent({
  name: "langgraph",
  description: "Answers questions about orders, on LangGraph.",
  model: "openai:gpt-6.1-terra",
  price: PRICE,
  async steps({ prompt }, flow): Promise<string> {
    const model = new ChatOpenAI({
      model: "gpt-6.1-terra",
      useResponsesApi: true,
      zdrEnabled: true,
      streaming: true,
      configuration: { fetch: flow.fetch },
      callbacks: [{ handleLLMNewToken: (text) => flow.write(text), awaitHandlers: true }],
    }).bindTools(tools);
    const graph = new StateGraph(MessagesAnnotation)
      .addNode("model", async ({ messages }) => ({
        messages: [await model.invoke([{ role: "system", content: INSTRUCTIONS }, ...messages])],
      }))
      .addNode("tools", new ToolNode(tools))
      .addEdge(START, "model")
      .addConditionalEdges("model", toolsCondition)
      .addEdge("tools", "model")
      .compile();
    const { messages } = await graph.invoke({ messages: [{ role: "user", content: prompt }] });
    return messages.at(-1)?.text ?? "";
  },
});

import { Agent, tool } from "faregate";
import { FIND_ORDER, findOrder, INSTRUCTIONS, PRICE } from "../agents/orders.ts";
import config from "../faregate.config.ts";

/** The same agent on Faregate's own engine, to compare the charge with. */
const native = new Agent({
  name: "native",
  instructions: INSTRUCTIONS,
  price: PRICE,
  tools: [tool({ ...FIND_ORDER, execute: findOrder })],
});

export default { ...config, agents: [...config.agents, native] };

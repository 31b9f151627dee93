import type { AnyAgent } from "../engine/agent.ts";
import * as list from "./list.ts";

/** Every agent that the API serves. */
export const agents: AnyAgent[] = Object.values(list);

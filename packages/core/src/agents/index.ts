import type { AnyAgent } from "../engine/agent.ts";
import * as list from "./list.ts";

/** The agents of `list.ts`, which the API serves unless a config names its own. */
export const agents: AnyAgent[] = Object.values(list);

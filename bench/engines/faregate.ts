import { Runner } from "faregate";
import { orders } from "../faregate.config.ts";
import { serve } from "./serve.ts";

serve(async (prompt) => {
  let text = "";
  const result = await Runner.run(orders, prompt, {
    onText(delta): void {
      text += delta.text;
    },
  });
  if (result.status === "failed") throw result.error;
  return text;
});

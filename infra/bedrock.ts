import {
  bedrockDialect,
  bedrockService,
} from "@faregate/core/adapters/secondary/llm/bedrock/route";
import type { ProviderSettings } from "@faregate/core/adapters/secondary/llm/settings";
import type { Permission } from "./database.ts";

/** An id that starts with a geography, such as `us.` or `global.`, names an inference profile. */
const PROFILE = /^(?:global|us|us-gov|eu|apac|jp|au|ca|in)\.(.+)$/;

/** Lets a function call these models on Bedrock, and do nothing else there. */
export function invokeBedrock(models: string[], given: ProviderSettings = {}): Permission[] {
  if (models.length === 0 || given.apiKey) return [];
  const { partition } = aws.getPartitionOutput();
  const { accountId } = aws.getCallerIdentityOutput();
  const service = bedrockService(given.baseUrl ?? "");
  // In any region: a profile sends each call to one of several.
  const arn = (account: $util.Input<string>, resource: string): $util.Output<string> =>
    $interpolate`arn:${partition}:${service}:*:${account}:${resource}`;
  // This endpoint grants by project, not by model.
  if (service === "bedrock-mantle") {
    return [
      { actions: ["bedrock-mantle:CreateInference"], resources: [arn(accountId, "project/*")] },
    ];
  }

  const resources = models.flatMap((id): $util.Input<string>[] => {
    if (id.startsWith("arn:")) return [id];
    const routed = PROFILE.exec(id)?.[1];
    const model = arn("", `foundation-model/${routed ?? id}`);
    return routed ? [arn(accountId, `inference-profile/${id}`), model] : [model];
  });
  // A call of the Responses API belongs to the account's default project.
  if (models.some((id) => (given.dialect ?? bedrockDialect(id)) === "responses"))
    resources.push(arn(accountId, "project/default"));
  return [{ actions: ["bedrock:InvokeModel", "bedrock:InvokeModelWithResponseStream"], resources }];
}

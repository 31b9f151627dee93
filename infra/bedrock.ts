import type { Permission } from "./database.ts";

/** An id that starts with a geography, such as `us.` or `global.`, names an inference profile. */
const PROFILE = /^(?:global|us|us-gov|eu|apac|jp|au|ca|in)\.(.+)$/;

/** Lets a function call these models on Bedrock, and nothing else there. */
export function invokeBedrock(models: string[]): Permission[] {
  if (models.length === 0) return [];
  const { partition } = aws.getPartitionOutput();
  const { accountId } = aws.getCallerIdentityOutput();
  // A profile sends each call to one of several regions, and needs the model's ARN in all of them.
  const resources = models.flatMap((id): $util.Input<string>[] => {
    if (id.startsWith("arn:")) return [id];
    const routed = PROFILE.exec(id)?.[1];
    const model = $interpolate`arn:${partition}:bedrock:*::foundation-model/${routed ?? id}`;
    const profile = $interpolate`arn:${partition}:bedrock:*:${accountId}:inference-profile/${id}`;
    return routed ? [profile, model] : [model];
  });
  return [{ actions: ["bedrock:InvokeModel", "bedrock:InvokeModelWithResponseStream"], resources }];
}

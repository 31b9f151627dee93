import { createHash } from "node:crypto";
import type { Job, Properties } from "./types.ts";

export const REGION = "us-east-1";
export const ACCOUNT = "123456789012";

/** What AWS would add to a new resource's inputs. */
export function outputsOf(type: string, name: string, inputs: Properties): Properties {
  const [, service, kind] = /^\w+:(\w+)\/(\w+)/.exec(type) ?? [];
  const arn = (rest: string): string => `arn:aws:${service}:${REGION}:${ACCOUNT}:${rest}`;
  const physical = inputs.name ?? name;
  switch (`${service}/${kind}`) {
    case "dynamodb/table":
      return { arn: arn(`table/${physical}`) };
    case "sqs/queue":
      return { arn: arn(physical), url: `https://sqs.invalid/${ACCOUNT}/${physical}` };
    case "lambda/function":
      return { arn: arn(`function:${physical}`), version: "$LATEST" };
    case "apigateway/restApi":
      return { executionArn: arn(idOf(name)), rootResourceId: "root" };
    case "apigateway/account":
      return { cloudwatchRoleArn: arn("role/logs") };
    case "apigateway/domainName":
      return { regionalDomainName: "regional.invalid", regionalZoneId: "ZONE" };
    case "acm/certificate":
      return { arn: arn(physical), domainValidationOptions: [validationOf(inputs.domainName)] };
    case "cloudfront/distribution":
      return { arn: arn(physical), domainName: "console.cloudfront.invalid", hostedZoneId: "ZONE" };
    case "s3/bucket":
      return { arn: arn(inputs.bucket), bucketRegionalDomainName: `${inputs.bucket}.invalid` };
    case "index/randomBytes":
      return { base64: createHash("sha256").update(name).digest("base64") };
    default:
      return { arn: arn(physical), name: physical };
  }
}

export function idOf(name: string): string {
  return createHash("sha256").update(name).digest("hex").slice(0, 10);
}

/** Throws on a call that it does not know, since an empty answer could hide a resource. */
export function answerCall(token: string, inputs: Properties, job: Job): Properties {
  switch (token.split(":").at(-1)) {
    case "getRegion":
      return { name: REGION, region: REGION };
    case "getPartition":
      return { partition: "aws" };
    case "getCallerIdentity":
      return { accountId: ACCOUNT };
    case "getServiceQuota":
      if (job.concurrencyQuota === null) throw new Error("AccessDeniedException");
      if (inputs.quotaCode !== "L-B99A9384") throw new Error("NoSuchResourceException");
      return { value: job.concurrencyQuota ?? 1000 };
    case "getPolicyDocument":
      // SST leaves a role empty unless `statements` comes back too.
      return { statements: inputs.statements, json: JSON.stringify(inputs) };
    default:
      throw new Error(`There is no stand-in for ${token}.`);
  }
}

function validationOf(domain: string): Properties {
  return {
    resourceRecordName: `_proof.${domain}`,
    resourceRecordType: "CNAME",
    resourceRecordValue: "proof.invalid",
  };
}

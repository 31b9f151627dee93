import { randomUUID } from "node:crypto";
import type { APIGatewayProxyEvent, SQSEvent } from "aws-lambda";
import { ACCOUNT, REGION } from "../synth/aws-answers.ts";
import type { Message } from "./aws.ts";

const API_ID = "a1b2c3d4e5";
export const SOURCE_IP = "203.0.113.7";

export interface RestCall {
  method: string;
  /** The path and the query, after the stage. */
  target: string;
  /** In the caller's own case, as a REST API passes them on. */
  headers?: [string, string][];
  body?: Buffer;
  /** Whether the body's type is among the API's binary media types. */
  binary?: boolean;
  stage: string;
  domain?: string;
}

/** The input of a Lambda proxy integration, in the form that API Gateway's guide gives. */
export function restEvent(call: RestCall): APIGatewayProxyEvent {
  const { method, target, headers = [], body, binary = true, stage, domain } = call;
  const { pathname: path, searchParams } = new URL(`https://gateway.invalid${target}`);
  const query = [...searchParams];
  const resource = path === "/" ? "/" : "/{proxy+}";
  return {
    resource,
    path,
    httpMethod: method,
    headers: Object.fromEntries(headers),
    multiValueHeaders: grouped(headers),
    queryStringParameters: query.length > 0 ? Object.fromEntries(query) : null,
    multiValueQueryStringParameters: query.length > 0 ? grouped(query) : null,
    pathParameters: path === "/" ? null : { proxy: path.slice(1) },
    stageVariables: null,
    body: body?.length ? body.toString(binary ? "base64" : "utf8") : null,
    isBase64Encoded: binary && Boolean(body?.length),
    requestContext: {
      accountId: ACCOUNT,
      apiId: API_ID,
      authorizer: undefined,
      domainName: domain ?? `${API_ID}.execute-api.${REGION}.amazonaws.com`,
      httpMethod: method,
      identity: { sourceIp: SOURCE_IP } as APIGatewayProxyEvent["requestContext"]["identity"],
      path: domain ? path : `/${stage}${path}`,
      protocol: "HTTP/1.1",
      requestId: randomUUID(),
      requestTimeEpoch: Date.now(),
      resourceId: "abc123",
      resourcePath: resource,
      stage,
    },
  };
}

export function sqsEvent(messages: Message[]): SQSEvent {
  return {
    Records: messages.map(({ messageId, body, group }) => ({
      messageId,
      receiptHandle: `receipt-${messageId}`,
      body,
      attributes: {
        ApproximateReceiveCount: "1",
        SentTimestamp: String(Date.now()),
        SenderId: ACCOUNT,
        ApproximateFirstReceiveTimestamp: String(Date.now()),
        MessageGroupId: group,
      },
      messageAttributes: {},
      md5OfBody: "",
      eventSource: "aws:sqs",
      eventSourceARN: `arn:aws:sqs:${REGION}:${ACCOUNT}:runs`,
      awsRegion: REGION,
    })),
  };
}

function grouped(pairs: [string, string][]): Record<string, string[]> {
  const lists: Record<string, string[]> = {};
  for (const [name, value] of pairs) lists[name] = [...(lists[name] ?? []), value];
  return lists;
}

import { createHash, randomUUID } from "node:crypto";
import { createServer, type IncomingMessage } from "node:http";
import { createRequire } from "node:module";
import { text } from "node:stream/consumers";
import { ACCOUNT, REGION } from "../synth/aws-answers.ts";
import type { Graph, Properties } from "../synth/types.ts";
import { all, type FunctionName, grantsOf, one } from "./graph.ts";
import { type Served, serve } from "./serve.ts";

export interface Call {
  by: FunctionName;
  /** `<action> <resource>`, as `grantsOf` writes them. */
  needs: string;
  allowed: boolean;
  input: Properties;
}

export interface Message {
  messageId: string;
  body: string;
  group?: string;
}

export interface Aws extends Served {
  calls: Call[];
  /** What has been sent to the queue, until a test takes it. */
  messages: Message[];
  /** Picks calls to fail. */
  fails: (call: Call) => boolean;
}

type Reply = [status: number, body: string];

/** DynamoDB and SQS at one address, behind the graph's roles. The table is the graph's too. */
export async function startAws(graph: Graph): Promise<Aws> {
  const dynalite = await serve(createRequire(import.meta.url)("dynalite")({ createTableMs: 0 }));

  async function dynamo(operation: string, input: Properties): Promise<Reply> {
    const headers = {
      "x-amz-target": `DynamoDB_20120810.${operation}`,
      "content-type": "application/x-amz-json-1.0",
      "x-amz-date": "20260101T000000Z",
      authorization: "AWS4-HMAC-SHA256 Credential=dummy, SignedHeaders=host, Signature=dummy",
    };
    const body = JSON.stringify(input);
    const response = await fetch(dynalite.url, { method: "POST", headers, body });
    return [response.status, await response.text()];
  }

  function enqueue({ MessageBody: body, MessageGroupId: group }: Properties): Reply {
    const messageId = randomUUID();
    aws.messages.push({ messageId, body, group });
    const MD5OfMessageBody = createHash("md5").update(body).digest("hex");
    return [200, JSON.stringify({ MessageId: messageId, MD5OfMessageBody })];
  }

  async function answer(request: IncomingMessage): Promise<Reply> {
    const by = /Credential=(\w+)/.exec(request.headers.authorization ?? "")?.[1] as FunctionName;
    const [service, operation = ""] = String(request.headers["x-amz-target"]).split(".");
    const input = JSON.parse(await text(request));
    const isSqs = service === "AmazonSQS";
    const needs = isSqs
      ? `sqs:${operation} ${queueArn(graph, input)}`
      : `dynamodb:${operation} ${tableArn(input)}`;
    const call = { by, needs, input, allowed: grantsOf(graph, by).includes(needs) };
    aws.calls.push(call);
    if (!call.allowed) return refusal("AccessDeniedException", `${by} may not ${needs}`);
    if (aws.fails(call)) return refusal("OutageException", "The test made this call fail.");
    return isSqs ? enqueue(input) : dynamo(operation, input);
  }

  const table = one(graph, "dynamodb/table");
  const [status, body] = await dynamo("CreateTable", createTableInputOf(table));
  if (status !== 200) throw new Error(body);
  const describe = (): Promise<Reply> => dynamo("DescribeTable", { TableName: table.name });
  while (JSON.parse((await describe())[1]).Table.TableStatus !== "ACTIVE");

  const front = await serve(
    createServer(async (request, response) => {
      const [status, body] = await answer(request);
      response.writeHead(status, { "content-type": "application/x-amz-json-1.0" }).end(body);
    }),
  );
  const aws: Aws = {
    url: front.url,
    calls: [],
    messages: [],
    fails: () => false,
    close() {
      front.close();
      dynalite.close();
    },
  };
  return aws;
}

export function createTableInputOf(table: Properties): Properties {
  const keySchema = ({ hashKey, rangeKey }: Properties): Properties[] => [
    { AttributeName: hashKey, KeyType: "HASH" },
    { AttributeName: rangeKey, KeyType: "RANGE" },
  ];
  return {
    TableName: table.name,
    BillingMode: table.billingMode,
    AttributeDefinitions: table.attributes.map(({ name, type }: Properties) => ({
      AttributeName: name,
      AttributeType: type,
    })),
    KeySchema: keySchema(table),
    GlobalSecondaryIndexes: table.globalSecondaryIndexes.map((index: Properties) => ({
      IndexName: index.name,
      KeySchema: keySchema(index),
      Projection: { ProjectionType: index.projectionType },
    })),
  };
}

function tableArn({ TableName, IndexName, RequestItems = {} }: Properties): string {
  const name = TableName ?? Object.keys(RequestItems).join();
  const index = IndexName ? `/index/${IndexName}` : "";
  return `arn:aws:dynamodb:${REGION}:${ACCOUNT}:table/${name}${index}`;
}

function queueArn(graph: Graph, { QueueUrl }: Properties): string | undefined {
  return all(graph, "sqs/queue").find(({ state }) => state.url === QueueUrl)?.state.arn;
}

function refusal(type: string, message: string): Reply {
  return [400, JSON.stringify({ __type: type, message })];
}

/** The part of Lambda's context that the handlers use. */
export interface Context {
  awsRequestId: string;
  getRemainingTimeInMillis(): number;
}

/** A Lambda handler. Its event is left untyped, so that importers need no `@types/aws-lambda`. */
export type Handler = (event: never, context: Context) => Promise<unknown>;

export type StreamingHandler = (event: never, output: never, context: never) => unknown;

import { ProtocolError, SdkError, SdkErrorCode, SdkHttpError } from "@modelcontextprotocol/client";
import { clip } from "../../../engine/mcp/result.ts";
import { BlockedUrlError } from "../../../ports/public-fetch.ts";
import { messageOf } from "../../../shared/errors.ts";

/** Its message is safe to show to a customer, and completes the sentence 'The MCP server "x" ...'. */
export class McpServerError extends Error {}

/** The JSON-RPC code with which we answer a request ourselves, once its stream has ended. */
export const STREAM_ENDED = -31_999;

const MAX_QUOTED_CHARACTERS = 2_000;

/** The specification says 404. Servers copied from the SDK's examples say 400. */
export function isExpiredSession(error: unknown): boolean {
  if (!(error instanceof SdkHttpError)) return false;
  return error.status === 404 || (error.status === 400 && /session/i.test(error.message));
}

/**
 * An error that customers and models may read. The SDK's message can hold a command line, a URL or
 * a response body, so it goes in `cause`, which only the operator's log shows.
 */
export function toPublicError(
  error: unknown,
  { name, redact }: { name: string; redact(text: string): string },
  wasCalled: boolean,
): Error {
  const detail = clip(redact(messageOf(error)), MAX_QUOTED_CHARACTERS);
  const server = `The MCP server "${name}"`;
  if (wasCalled && error instanceof ProtocolError && error.code !== STREAM_ENDED) {
    // The model needs the server's words to correct its arguments.
    return new Error(`${server} refused the call: ${detail}`);
  }
  const outcome = wasCalled ? " Whether the tool had its effect is not known." : "";
  return new Error(`${server} ${whatHappened(error)}.${outcome}`, { cause: new Error(detail) });
}

function whatHappened(error: unknown): string {
  if (error instanceof McpServerError) return error.message;
  if (error instanceof BlockedUrlError) return `is blocked. ${error.message.replace(/\.$/, "")}`;
  if (error instanceof SdkHttpError) return `answered with HTTP ${error.status}`;
  if (error instanceof ProtocolError) {
    return error.code === STREAM_ENDED ? "closed the connection" : `gave error ${error.code}`;
  }
  if (!(error instanceof SdkError)) return "could not be reached, or gave no valid answer";
  switch (error.code) {
    case SdkErrorCode.ConnectionClosed:
    case SdkErrorCode.NotConnected:
      return "closed the connection";
    case SdkErrorCode.RequestTimeout:
      return "did not answer in time";
    default:
      return error.cause === undefined ? "gave no valid answer" : whatHappened(error.cause);
  }
}

import { BatchProcessor, EventType, processPartialResponse } from "@aws-lambda-powertools/batch";
import { errorFields, type Log } from "@faregate/core/shared/log";
import type { SQSBatchResponse, SQSEvent, SQSRecord } from "aws-lambda";
import * as z from "zod";

const WakeUp = z.object({ run_id: z.string().regex(/^run_[0-9a-f-]{36}$/) });

/**
 * Works on all of a batch's runs at once, since each mostly waits on a model. Only the messages
 * that failed go back to the queue, and from there in the end to the dead letters.
 */
export function answerWakeUps(
  event: SQSEvent,
  work: (runId: string) => Promise<void>,
  log: Log,
): Promise<SQSBatchResponse> {
  async function answer({ body, messageId }: SQSRecord): Promise<void> {
    let runId: string | undefined;
    try {
      runId = WakeUp.parse(JSON.parse(body)).run_id;
      await work(runId);
    } catch (error) {
      log.error("work_failed", { run_id: runId, message_id: messageId, ...errorFields(error) });
      throw error;
    }
  }

  return processPartialResponse(event, answer, new BatchProcessor(EventType.SQS), {
    processInParallel: true,
    // Lambda would print the thrown errors whole, and would slow its polling for every account.
    throwOnFullBatchFailure: false,
  });
}

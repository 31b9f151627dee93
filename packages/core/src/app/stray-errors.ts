import { type Log, stackFields } from "../shared/log.ts";

/**
 * Keeps the process alive when an author's code leaves a rejection unhandled, or throws from a timer.
 * Node would end it, and every other run in it. Gives a function that undoes this.
 */
export function containStrayErrors(log: Log): () => void {
  // Its run is not known, so the message cannot be checked for a customer's text, and is left out.
  const report = (error: unknown): void => log.error("stray_error", stackFields(error));
  process.on("unhandledRejection", report).on("uncaughtException", report);
  return () => void process.off("unhandledRejection", report).off("uncaughtException", report);
}

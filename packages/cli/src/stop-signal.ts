import { EXIT } from "./exit-codes.ts";

/** Resolves when the process is told to stop. A second signal ends it at once. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    let firstAt: number | undefined;
    const stop = (): void => {
      firstAt ??= performance.now();
      // Ctrl-C arrives twice at once: from the terminal, and passed on by npm.
      if (performance.now() - firstAt > 200) process.exit(EXIT.interrupted);
      resolve();
    };
    process.on("SIGINT", stop).on("SIGTERM", stop);
  });
}

import type { Log, LogFields } from "@faregate/core/shared/log";

/** One line of JSON an event, on standard error. A client that polls would drown out the rest. */
export const terminalLog: Log = {
  info(event, fields): void {
    if (event !== "request") write("info", event, fields);
  },
  error: (event, fields) => write("error", event, fields),
};

function write(level: string, event: string, fields: LogFields): void {
  console.error(JSON.stringify({ time: new Date().toISOString(), level, event, ...fields }));
}

/** US list prices in dollars, without the free tier. */
export const PRICES = {
  lambdaGbSecond: 0.0000133334,
  lambdaRequest: 0.2e-6,
  restRequest: 3.5e-6,
  queueRequest: 0.4e-6,
  writeUnit: 0.625e-6,
  readUnit: 0.125e-6,
  tableGbMonth: 0.25,
  logGb: 0.5,
  metricMonth: 0.3,
  alarmMonth: 0.1,
};

/** What cannot be measured without an account. */
export const ASSUMED = {
  roundTripMs: 5,
  /** Our line and its metrics, Lambda's three, and the gateway's access log. */
  logBytesPerInvocation: 1500,
  /** Lambda's own three. An idle sweep logs nothing. */
  logBytesPerSweep: 400,
  sweepMs: 100,
  /** Lambda keeps five long polls of 20 seconds open on an idle queue. */
  emptyReceivesPerMinute: 15,
};

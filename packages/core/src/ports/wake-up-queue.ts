/**
 * Tells a worker to look at a run. A message may be lost or doubled, and the sweeper makes up for
 * it. Send one only after seeing the run's hold: a worker takes it as proof of payment.
 */
export interface WakeUpQueue {
  send(run: { id: string; accountId: string }, delayMs?: number): Promise<void>;
}

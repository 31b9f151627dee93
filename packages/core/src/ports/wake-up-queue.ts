/** Only a nudge: it may be lost or doubled. Send one only for a run whose hold you have seen. */
export interface WakeUpQueue {
  send(run: { id: string; accountId: string }): Promise<void>;
}

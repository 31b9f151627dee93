export interface Feedback {
  id: string;
  itemId: string;
  comment: string | null;
  score: number | null;
  at: number;
}

export interface FeedbackRepository {
  add(runId: string, feedback: Feedback): Promise<void>;
  /** Oldest first. */
  list(runId: string): Promise<Feedback[]>;
}

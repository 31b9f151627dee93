import type { Feedback, Item } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { SegmentedControl } from "../ui/segmented-control.tsx";
import { Time } from "../ui/time.tsx";

export function Comments({ item, feedback }: { item: Item; feedback: Feedback[] }): ReactNode {
  const [comment, setComment] = useState("");
  const [score, setScore] = useState<string>();
  const adding = useMutation({
    mutationFn: () =>
      api().runs.addFeedback(item.run_id, item.id, {
        comment: comment.trim() || undefined,
        score: score ? Number(score) : undefined,
      }),
    onSuccess(): void {
      setComment("");
      setScore(undefined);
    },
  });
  return (
    <div className="comments">
      {feedback.map((note) => (
        <p key={note.id}>
          {note.score !== null && <Badge tone="info">Score {note.score}</Badge>}{" "}
          <span className="verbatim">{note.comment}</span>{" "}
          <span className="caption">
            <Time at={note.created_at} />
          </span>
        </p>
      ))}
      <form
        className="row"
        onSubmit={(event) => {
          event.preventDefault();
          adding.mutate();
        }}
      >
        <input
          type="text"
          aria-label="Comment"
          placeholder="Comment on this step"
          value={comment}
          onChange={({ target }) => setComment(target.value)}
        />
        <div className="row">
          <span className="caption">Score</span>
          <SegmentedControl
            name="Score"
            options={["1", "2", "3", "4", "5"]}
            value={score}
            onChange={setScore}
          />
        </div>
        <Button type="submit" busy={adding.isPending}>
          Add
        </Button>
      </form>
      {adding.error && <ErrorNotice error={adding.error} />}
    </div>
  );
}

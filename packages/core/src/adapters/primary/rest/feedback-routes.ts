import * as Wire from "@faregate/metadata";
import type { Feedback } from "../../../ports/feedback-repository.ts";
import type { Ports } from "../../../ports/ports.ts";
import { conflict, notFound } from "../../../shared/api-error.ts";
import { newId } from "../../../shared/ids.ts";
import { pageOf } from "../../../shared/pagination.ts";
import { getRun } from "../../../usecases/runs/get-run.ts";
import { itemsOfRun } from "../../../usecases/runs/show-run.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Route, route } from "../http/route.ts";

const MAX_PER_RUN = 1000;

export function feedbackRoutes(ports: Ports): Route[] {
  return [
    route({
      method: "POST",
      path: "/v1/runs/:id/items/:item/feedback",
      summary: "Comment on an item, or score it",
      access: "account",
      body: Wire.GiveFeedback,
      status: 201,
      reply: Wire.Feedback,
      async handle({
        account,
        param,
        body: { comment = null, score = null },
      }): Promise<Wire.Feedback> {
        const run = await getRun(ports, account.id, param("id"));
        const [items, earlier] = await Promise.all([
          itemsOfRun(ports, run),
          ports.feedbacks.list(run.id),
        ]);
        const itemId = param("item");
        if (!items.some(({ id }) => id === itemId)) throw notFound("item", itemId);
        if (earlier.length >= MAX_PER_RUN)
          throw conflict("too_much_feedback", `A run takes ${MAX_PER_RUN} comments and scores.`);
        const feedback = { id: newId("feedback"), itemId, comment, score, at: ports.now() };
        await ports.feedbacks.add(run.id, feedback);
        return showFeedback(run.id, feedback);
      },
    }),
    ...["/v1/runs/:id/feedback", "/v1/runs/:id/items/:item/feedback"].map((path) =>
      route({
        method: "GET",
        path,
        summary: "List comments and scores, oldest first",
        access: "account",
        query: Wire.ItemsQuery,
        reply: Wire.listOf(Wire.Feedback),
        async handle({ account, param, query }): Promise<Wire.List<Wire.Feedback>> {
          const { id } = await getRun(ports, account.id, param("id"));
          const wanted = (await ports.feedbacks.list(id)).filter(({ itemId }) =>
            ["", itemId].includes(param("item")),
          );
          return showList(
            await pageOf(
              wanted.map((one) => showFeedback(id, one)),
              pageRequest(query),
            ),
          );
        },
      }),
    ),
  ];
}

function showFeedback(run_id: string, { id, itemId, comment, score, at }: Feedback): Wire.Feedback {
  return {
    type: "feedback",
    id,
    run_id,
    item_id: itemId,
    comment,
    score,
    created_at: new Date(at).toISOString(),
  };
}

import { ApiError } from "@faregate/client";
import type { ReactNode } from "react";
import { ErrorNotice } from "./error-notice.tsx";
import { NotFound } from "./not-found.tsx";
import { Skeleton } from "./skeleton.tsx";

interface Props<Data> {
  query: { data: Data | undefined; error: Error | null; refetch(): unknown };
  children(data: Data): ReactNode;
}

/** Data that was once loaded stays on screen through a failed refresh. */
export function Loaded<Data>({
  query: { data, error, refetch },
  children,
}: Props<Data>): ReactNode {
  if (data !== undefined) return children(data);
  return (
    <div className="waiting">
      {error ? <ErrorNotice error={error} retry={() => refetch()} /> : <Skeleton />}
    </div>
  );
}

/** For a page about one record. Once the record is deleted, its cached copy is not shown. */
export function LoadedPage<Data>(props: Props<Data>): ReactNode {
  const { error } = props.query;
  const isGone = error instanceof ApiError && error.type === "not_found_error";
  return isGone ? <NotFound why={error.message} /> : <Loaded {...props} />;
}

import type { ReactNode } from "react";
import { ErrorNotice } from "./error-notice.tsx";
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

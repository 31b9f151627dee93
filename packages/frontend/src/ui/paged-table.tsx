import type { List } from "@faregate/client";
import { type QueryKey, useInfiniteQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Button } from "./button.tsx";
import { ErrorNotice } from "./error-notice.tsx";
import { Loaded } from "./loaded.tsx";
import { type Column, Table } from "./table.tsx";

interface Props<Row> {
  queryKey: QueryKey;
  load(cursor: string | undefined): PromiseLike<List<Row>>;
  columns: Column<Row>[];
  empty: ReactNode;
  /** Whether a row is still changing. The table polls while any is. */
  isChanging?(row: Row): boolean;
}

export function PagedTable<Row extends { id: string }>({
  queryKey,
  load,
  columns,
  empty,
  isChanging,
}: Props<Row>): ReactNode {
  const query = useInfiniteQuery({
    queryKey,
    queryFn: async ({ pageParam }) => await load(pageParam),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next_cursor,
    refetchInterval: ({ state }) =>
      isChanging && state.data?.pages[0]?.data.some(isChanging) ? 2000 : false,
  });
  return (
    <Loaded query={query}>
      {({ pages }) => {
        const rows = pages.flatMap(({ data }) => data);
        if (rows.length === 0 && !query.hasNextPage) return empty;
        return (
          <>
            <Table columns={columns} rows={rows} keyOf={({ id }) => id} />
            {query.hasNextPage && (
              <div className="more">
                {query.isFetchNextPageError && <ErrorNotice error={query.error} />}
                <Button small busy={query.isFetchingNextPage} onClick={() => query.fetchNextPage()}>
                  Load more
                </Button>
              </div>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

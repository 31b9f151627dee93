import { Compass } from "lucide-react";
import type { ReactNode } from "react";
import { Empty } from "./empty.tsx";
import { Page } from "./page.tsx";

export function NotFound({ why }: { why?: string }): ReactNode {
  const home = (
    <a className="button" href="#/">
      Go to the start
    </a>
  );
  return (
    <Page title="Page not found">
      <div className="card">
        <Empty icon={Compass} title="There is nothing at this address" action={home}>
          {why}
        </Empty>
      </div>
    </Page>
  );
}

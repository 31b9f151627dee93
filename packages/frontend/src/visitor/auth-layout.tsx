import type { ReactNode } from "react";
import { useTitle } from "../ui/page.tsx";

export function AuthLayout({ title, children }: { title: string; children: ReactNode }): ReactNode {
  useTitle(title);
  return (
    <div className="gate card">
      <div className="card-body">
        <h1>{title}</h1>
        {children}
      </div>
    </div>
  );
}

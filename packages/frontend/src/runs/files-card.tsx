import { useQuery } from "@tanstack/react-query";
import { Download, FileText } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { bytes } from "../format/numbers.ts";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Code } from "../ui/code.tsx";
import { Copy } from "../ui/copy.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { download } from "../ui/download.ts";
import { Loaded } from "../ui/loaded.tsx";

interface Workspace {
  owner: "runs" | "sessions";
  id: string;
}

export function FilesCard({ owner, id }: Workspace): ReactNode {
  const [shown, show] = useState<string>();
  const query = useQuery({
    queryKey: ["files", id],
    queryFn: () => api()[owner].files.list(id).all(),
  });
  if (owner === "runs" && !query.error && !query.data?.length) return null;
  return (
    <Card title="Files">
      <Loaded query={query}>
        {(files) =>
          files.length === 0 ? (
            <p className="muted">Files that the agent writes appear here.</p>
          ) : (
            <ul className="files">
              {files.map((file) => (
                <li key={file.path}>
                  <button type="button" onClick={() => show(file.path)}>
                    <FileText />
                    {file.path}
                    <span className="caption push">{bytes(file.bytes)}</span>
                  </button>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
      {shown !== undefined && (
        <Dialog wide title={shown} onClose={() => show(undefined)}>
          <FileView owner={owner} id={id} path={shown} />
        </Dialog>
      )}
    </Card>
  );
}

function FileView({ owner, id, path }: Workspace & { path: string }): ReactNode {
  const query = useQuery({
    queryKey: ["file", id, path],
    queryFn: () => api()[owner].files.get(id, path),
  });
  return (
    <Loaded query={query}>
      {({ content }) => (
        <>
          <Code plain text={content} />
          <div className="form-actions">
            <Copy text={content} what="the file" />
            <Button
              small
              icon={Download}
              onClick={() => download(path.split("/").at(-1) ?? path, content)}
            >
              Download
            </Button>
          </div>
        </>
      )}
    </Loaded>
  );
}

import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { Confirm } from "../ui/confirm.tsx";

export function RewindDialog({
  id,
  item,
  onClose,
}: {
  id: string;
  item: string;
  onClose(): void;
}): ReactNode {
  const [files, setFiles] = useState(true);
  return (
    <Confirm
      title="Rewind to this message?"
      verb="Rewind"
      kind="primary"
      act={() => api().sessions.rewind(id, { to_item: item, rewind_files: files })}
      onClose={onClose}
    >
      <p>The agent no longer sees what came after it. Those turns stay under Runs.</p>
      <label className="check">
        <input
          type="checkbox"
          checked={files}
          onChange={({ target }) => setFiles(target.checked)}
        />
        Take the files back too
      </label>
    </Confirm>
  );
}

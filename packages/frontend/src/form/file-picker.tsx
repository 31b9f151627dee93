import { Upload } from "lucide-react";
import { type ReactNode, useState } from "react";

/** The API's limit on a request. */
const MAX_BYTES = 4 * 1024 * 1024;

export function FilePicker({
  name,
  onText,
}: {
  name: string;
  onText(text: string): void;
}): ReactNode {
  const [problem, setProblem] = useState("");

  async function load({ target }: { target: HTMLInputElement }): Promise<void> {
    const file = target.files?.[0];
    if (!file) return;
    try {
      if (file.size > MAX_BYTES) throw new Error("The file is over 4 MB.");
      onText(decode(new Uint8Array(await file.arrayBuffer())));
      setProblem("");
    } catch (error) {
      setProblem((error as Error).message);
    }
    // So that the same file can be chosen again.
    target.value = "";
  }

  return (
    <>
      {problem && (
        <span className="field-error" role="alert">
          {problem}
        </span>
      )}
      <label className="button quiet small">
        <Upload />
        Upload
        <input
          className="unseen"
          type="file"
          accept=".csv,.tsv,.txt,text/*"
          aria-label={`Upload a file for ${name}`}
          onChange={load}
        />
      </label>
    </>
  );
}

/** Excel often saves UTF-16 or Windows-1252. The user sees the text, and can spot a wrong guess. */
function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  if (bytes.includes(0)) throw new Error("This is not a text file. Save it as CSV first.");
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

import { type ReactNode, useState } from "react";
import { API_URL } from "../api/identity.ts";
import { useBrand } from "../api/shop.ts";
import { Card } from "../ui/card.tsx";
import { Code } from "../ui/code.tsx";
import { Copy } from "../ui/copy.tsx";
import { SegmentedControl } from "../ui/segmented-control.tsx";
import { type Call, curlOf, typeScriptOf } from "./snippets.ts";

export function CodeCard(call: Omit<Call, "baseUrl" | "plain">): ReactNode {
  const [language, setLanguage] = useState<"curl" | "TypeScript">("curl");
  const plain = useBrand() !== null;
  const text = (language === "curl" ? curlOf : typeScriptOf)({ ...call, baseUrl: API_URL, plain });
  const actions = (
    <>
      <Copy bare text={text} what="the code" />
      <SegmentedControl
        name="Language"
        options={["curl", "TypeScript"]}
        value={language}
        onChange={setLanguage}
      />
    </>
  );
  return (
    <Card title="The same call" actions={actions}>
      <Code text={text} />
      {(language === "curl" || plain) && (
        <p className="caption">
          {call.trial ? (
            <>
              The answer has a <code>poll_url</code>, which needs no key.
            </>
          ) : (
            <>
              If the run needs more than 25 seconds, poll <code>GET /agent/{"{id}"}</code>.{" "}
              <a href="#/keys">Get a key</a>
            </>
          )}
        </p>
      )}
    </Card>
  );
}

import { createHash, createHmac, type Hash, type Hmac } from "node:crypto";
import { SignatureV4 } from "@smithy/signature-v4";
import { ModelError } from "../../../../engine/model/model-error.ts";
import type { AwsCredentials, ProviderSettings } from "../settings.ts";
import { bedrockService } from "./route.ts";

export interface Signing extends Pick<ProviderSettings, "credentials"> {
  region: string;
  send: typeof fetch;
  /** Gains the credentials that are used: AWS quotes the session token when it refuses a signature. */
  secrets: string[];
}

/** The hash in the form that AWS's signer takes. With a key it is an HMAC. */
class Sha256 {
  private readonly hash: Hash | Hmac;

  constructor(key?: unknown) {
    this.hash = key ? createHmac("sha256", key as Uint8Array) : createHash("sha256");
  }

  update(data: unknown): void {
    this.hash.update(data as Uint8Array);
  }

  async digest(): Promise<Uint8Array> {
    return this.hash.digest();
  }
}

let usualCredentials: Promise<() => Promise<AwsCredentials>> | undefined;

/** The environment, a profile or the role, as in any AWS SDK. They are renewed before they expire. */
async function findCredentials(): Promise<AwsCredentials> {
  usualCredentials ??= import("@aws-sdk/credential-provider-node").then((sdk) =>
    sdk.defaultProvider(),
  );
  return (await usualCredentials)();
}

/** Sends a request with Signature Version 4. Its body must be text, as both SDKs' are. */
export async function sendSigned(
  { region, credentials = findCredentials, send, secrets }: Signing,
  url: URL,
  init: RequestInit = {},
): Promise<Response> {
  const identity =
    typeof credentials === "function" ? await credentials().catch(noCredentials) : credentials;
  for (const secret of [identity.secretAccessKey, identity.sessionToken]) {
    if (secret && !secrets.includes(secret)) secrets.push(secret);
  }
  const service = bedrockService(url.hostname);
  const signer = new SignatureV4({ service, region, credentials: identity, sha256: Sha256 });
  const given = Object.fromEntries(new Headers(init.headers));
  const { headers } = await signer.sign({
    method: init.method ?? "GET",
    protocol: url.protocol,
    hostname: url.hostname,
    path: url.pathname,
    query: Object.fromEntries(url.searchParams),
    headers: { ...given, host: url.host },
    body: init.body,
  });
  const { host: _, ...signed } = headers;
  return send(url.href, { ...init, headers: signed });
}

function noCredentials(error: Error): never {
  throw new ModelError(
    "unavailable",
    `There are no AWS credentials for bedrock (${error.name}). Sign in to AWS, or set BEDROCK_API_KEY.`,
  );
}

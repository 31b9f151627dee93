import type * as Wire from "@faregate/metadata";
import { path } from "../path.ts";
import type { CallOptions, Transport } from "../transport.ts";

/**
 * Sign-in by a code that is sent by email.
 *
 * @example
 * const { challenge } = await faregate.auth.sendCode("ada@example.com");
 * const { api_key } = await faregate.auth.verify({ challenge, code: typedByTheUser });
 */
export class Auth {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Mails a code. If this client has an API key, the code verifies the address for its account. */
  sendCode(email: string, options?: CallOptions): Promise<Wire.Challenge> {
    return this.#transport.post("/v1/auth/code", { email }, options);
  }

  /** Exchanges the code for an API key that expires. A new address gets a new account. */
  verify(json: Wire.VerifyCode, options?: CallOptions): Promise<Wire.SignedIn> {
    return this.#transport.post("/v1/auth/verify", json, options);
  }

  /** Gets the verified address that opens your account. */
  email(options?: CallOptions): Promise<Wire.AccountEmail> {
    return this.#transport.get("/v1/account/email", {}, options);
  }

  /** Gets an account's verified address. Needs the admin key. */
  emailOf(accountId: string, options?: CallOptions): Promise<Wire.AccountEmail> {
    return this.#transport.get(path`/v1/admin/accounts/${accountId}/email`, {}, options);
  }

  /** Makes an address open an account, with no code. Needs the admin key. */
  setEmail(accountId: string, email: string, options?: CallOptions): Promise<Wire.AccountEmail> {
    return this.#transport.send({
      ...options,
      method: "PUT",
      path: path`/v1/admin/accounts/${accountId}/email`,
      json: { email },
      repeat: "idempotent",
    });
  }

  /** Removes an account's verified address, and ends its sign-ins. Needs the admin key. */
  removeEmail(accountId: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/admin/accounts/${accountId}/email`, options);
  }
}

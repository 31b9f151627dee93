import { createHmac } from "node:crypto";
import ipaddr from "ipaddr.js";
import { forbidden } from "../../../shared/api-error.ts";

/** Names a visitor by the address that the gateway or the socket saw, without storing the address. */
export function visitorOf(address: string | undefined, adminKey: string | undefined): string {
  if (!address || !ipaddr.isValid(address) || !adminKey) {
    throw forbidden("Visitors cannot be told apart here, so this route is off.");
  }
  const parsed = ipaddr.process(address);
  // An IPv6 customer has a whole /64 to pick addresses from.
  const bytes = parsed.toByteArray().slice(0, parsed.kind() === "ipv6" ? 8 : 4);
  // Keyed, since a plain hash of four bytes is undone by trying them all.
  return createHmac("sha256", adminKey)
    .update(`visitor ${bytes.join(".")}`)
    .digest("base64url");
}

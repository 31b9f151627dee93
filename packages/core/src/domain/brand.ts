import type * as Wire from "@faregate/metadata";
import * as z from "zod";

/** One line, since it goes in page titles and the headers of mail. */
const line = (most: number): z.ZodString =>
  z
    .string()
    .trim()
    .min(1)
    .max(most)
    .regex(/^\P{Cc}*$/u, "Must be one line of text");

const WebAddress = z.url({ protocol: /^https?$/, error: "Must be an http or https address" });

const INLINE_IMAGE = /^data:image\/(png|jpeg|gif|webp|svg\+xml);base64,[A-Za-z0-9+/]+=*$/;

/** The catalog carries the logo to every visitor. */
const MAX_LOGO_CHARACTERS = 100_000;

/** Whose shop this is, as customers see it on the storefront, in mail and in the API reference. */
export const BrandOptions = z.strictObject({
  /** The shop's name. */
  name: line(60),
  /** The headline of the storefront. */
  tagline: line(160).optional(),
  /** A square image: an http or https address, or a `data:image/…;base64,` URL. */
  logo: z
    .string()
    .max(MAX_LOGO_CHARACTERS)
    .refine(
      (logo) => INLINE_IMAGE.test(logo) || WebAddress.safeParse(logo).success,
      "Must be an http or https address, or a data:image/…;base64 URL",
    )
    .optional(),
  /** As `#0f766e`. Pages make it lighter or darker where it would be hard to read. */
  color: z
    .string()
    .regex(/^#([0-9a-f]{3}){1,2}$/i, 'Must be a hex colour, such as "#0f766e"')
    .optional(),
  /** Where customers write for help. */
  supportEmail: z.email().optional(),
  /** The address of your terms of service. */
  termsUrl: WebAddress.optional(),
  /** The address of your privacy policy. */
  privacyUrl: WebAddress.optional(),
});
export type Brand = z.infer<typeof BrandOptions>;

export function showBrand(brand: Brand | undefined): Wire.Brand | null {
  if (!brand) return null;
  return {
    name: brand.name,
    tagline: brand.tagline ?? null,
    logo: brand.logo ?? null,
    color: brand.color ?? null,
    support_email: brand.supportEmail ?? null,
    terms_url: brand.termsUrl ?? null,
    privacy_url: brand.privacyUrl ?? null,
  };
}

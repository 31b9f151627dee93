/** Where the provider is, for a contender's process. No SDK may fall back to its own default. */
export const PROVIDER_URL = process.env.COMPATIBLE_BASE_URL ?? "";
if (!PROVIDER_URL) throw new Error("A contender is started by `npm run bench`.");

let codes: Set<string> | undefined;

export function isCurrency(code: string): boolean {
  codes ??= new Set(Intl.supportedValuesOf("currency"));
  return codes.has(code);
}

// ISO 4217. Intl has display conventions instead, which differ and change with the Node version.
const NO_DECIMALS = "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF";
const THREE_DECIMALS = "BHD IQD JOD KWD LYD OMR TND";

/** The decimal places of a currency's minor unit. Two when the currency is not known. */
export function decimalsOf(code: string | null): number {
  if (code === null) return 2;
  if (NO_DECIMALS.split(" ").includes(code)) return 0;
  return THREE_DECIMALS.split(" ").includes(code) ? 3 : 2;
}

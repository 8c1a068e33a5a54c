/** Keeps a SASL line's parameters up to its type, which is the third. What follows may be a password. */
export const withoutSaslData = (params: readonly string[]): string[] =>
  params.map((param, i) => (i < 3 ? param : '***'));

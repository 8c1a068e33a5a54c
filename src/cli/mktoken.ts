import { hashToken, newToken } from '../passwords/tokens.ts';

export function mktoken(): void {
  const token = newToken();
  console.log(`Give this token to the program that calls Trestle. It is not shown again.\n\n  ${token}\n`);
  console.log(`Add its hash to an account under login.accounts, and rehash:\n\n  tokens: ["${hashToken(token)}"]`);
}

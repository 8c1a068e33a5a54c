import { TrestleError } from '../../errors.ts';
import type { Irc } from '../../network/irc.ts';
import type { User } from '../../state/views.ts';

/** One client's attempt to log in by SASL. */
export interface SaslExchange {
  /**
   * The host that the client connects from, or empty if the IRCd has not said. On Nefarious, it is known only once the
   * first challenge is answered.
   */
  readonly host: string;
  /** The client's address. It is known when `host` is. */
  readonly ip: string;
  /** Whether the client uses TLS. UnrealIRCd and Nefarious report TLS only along with a certificate. */
  readonly secure: boolean;
  /** The client certificate's fingerprint in lower-case hex, or empty. */
  readonly certfp: string;
  /** The client's user, if the client is online already. Nefarious never tells. */
  readonly user: User | undefined;
  /**
   * Sends a challenge, which is empty by default, and resolves to the client's whole answer. It rejects when the
   * exchange is over, as when the client gives up. There is no need to catch that.
   */
  challenge(data?: string | Uint8Array): Promise<Buffer>;
}

/** Runs one exchange. It returns the account to log the client in to, or undefined to refuse. */
export type SaslMechanism = (irc: Irc, exchange: SaslExchange) => string | undefined | Promise<string | undefined>;

/** A message travels as base64 in pieces of this length. A shorter piece, or a lone plus, is its last. */
const PIECE_LENGTH = 400;
const MAX_PIECES = 32;
const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}(?:==)?|[A-Za-z0-9+/]{3}=?)?$/;

export function piecesOf(data: string | Uint8Array): string[] {
  const text = Buffer.from(data).toString('base64');
  const pieces: string[] = [];
  for (let at = 0; at <= text.length; at += PIECE_LENGTH) pieces.push(text.slice(at, at + PIECE_LENGTH) || '+');
  return pieces;
}

/** Joins the pieces of a message. */
export class MessageReader {
  #pieces: string[] = [];

  /** Returns the message after its last piece. */
  add(piece: string): Buffer | 'incomplete' | 'malformed' {
    if (piece !== '+') this.#pieces.push(piece);
    if (this.#pieces.length > MAX_PIECES || piece.length > PIECE_LENGTH) return 'malformed';
    if (piece.length === PIECE_LENGTH) return 'incomplete';
    const text = this.#pieces.splice(0).join('');
    return BASE64.test(text) ? Buffer.from(text, 'base64') : 'malformed';
  }
}

export class ExchangeOver extends TrestleError {
  constructor() {
    super('The SASL exchange is over.');
  }
}

/** What the client sends is in private fields alone, so that logging an exchange shows none of it. */
export class Exchange implements SaslExchange {
  host = '';
  ip = '';
  secure = false;
  certfp = '';
  readonly #reader = new MessageReader();
  readonly #send: (piece: string) => void;
  readonly #findUser: () => User | undefined;
  #waiting: { resolve(message: Buffer): void; reject(error: Error): void } | undefined;
  #over = false;

  constructor(send: (piece: string) => void, findUser: () => User | undefined) {
    this.#send = send;
    this.#findUser = findUser;
  }

  get user(): User | undefined {
    return this.#findUser();
  }

  readonly challenge = (data: string | Uint8Array = ''): Promise<Buffer> => {
    if (this.#waiting) throw new TrestleError('Await the answer to one challenge before sending the next.');
    const pieces = piecesOf(data);
    const answer = new Promise<Buffer>((resolve, reject) => {
      if (this.#over) return reject(new ExchangeOver());
      this.#waiting = { resolve, reject };
      for (const piece of pieces) this.#send(piece);
    });
    // A mechanism that has returned meanwhile no longer awaits this.
    answer.catch(() => {});
    return answer;
  };

  /** Takes a piece from the client. False means that it is malformed, or that nothing was asked. */
  receive(piece: string): boolean {
    const message = this.#reader.add(piece);
    if (!this.#waiting || message === 'malformed') return false;
    if (message === 'incomplete') return true;
    this.#waiting.resolve(message);
    this.#waiting = undefined;
    return true;
  }

  close(): void {
    this.#over = true;
    this.#waiting?.reject(new ExchangeOver());
    this.#waiting = undefined;
  }
}

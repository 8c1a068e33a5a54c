import { setMaxListeners } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { GrammyError, HttpError, RawApi } from 'grammy';
import { TryAgainError } from 'trestle-irc/protocol';
import { NEVER_SENT } from '../shared/chat-service.ts';
import type { TelegramLink } from './config.ts';

export const POLL_SECONDS = 25;
const TIMEOUT_SECONDS = POLL_SECONDS + 10;
/** A post is lost if the server closes an idle socket just as it is used again, so Trestle closes those first. */
const IDLE_SOCKET_MS = 3000;

/** grammy's types name the signal of a package that predates Node's own. */
type Signal = Parameters<RawApi['getMe']>[0];

/** Telegram has refused a call, and would refuse it again. */
export class Refusal extends Error {
  constructor(
    readonly code: number,
    description: string,
    /** The new id of a group that has become a supergroup. */
    readonly migratedTo: number | undefined,
  ) {
    super(description);
  }
}

/** grammy's errors are never passed on, because the URL in them holds the token. */
function withoutToken(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  if (error.name === 'GrammyError') {
    const { error_code: code, description, parameters } = error as GrammyError;
    if (code === 429) return new TryAgainError('Telegram limits the rate', parameters.retry_after ?? 5);
    if (code < 500) return new Refusal(code, description, parameters.migrate_to_chat_id);
    return new TryAgainError(`Telegram has a fault (${code})`);
  }
  if (error.name !== 'HttpError') return error;
  const { code, type } = Object((error as HttpError).error);
  if (NEVER_SENT.has(code)) return new TryAgainError(`Telegram cannot be reached (${code})`);
  // A gateway in front of Telegram reports its errors as a web page.
  if (type === 'invalid-json') return new TryAgainError('the answer was not from the Bot API');
  return new Error(`Telegram did not answer${code ? ` (${code})` : ''}, so it may not have got the call`);
}

/** The Bot API. grammy is loaded at the first call. */
export class TelegramApi {
  private readonly closing = new AbortController();
  private client: Promise<{ raw: RawApi }> | undefined;

  constructor(private readonly link: TelegramLink) {
    // Each call under way listens to the signal, and there can be one for every room.
    setMaxListeners(0, this.closing.signal);
  }

  get isClosed(): boolean {
    return this.closing.signal.aborted;
  }

  async call<Result>(request: (api: RawApi, signal: Signal) => Promise<Result>): Promise<Result> {
    this.client ??= this.createClient();
    const { raw } = await this.client;
    try {
      return await request(raw, this.closing.signal as unknown as Signal);
    } catch (error) {
      const safe = withoutToken(error);
      // A token of the wrong form gives 404, since it is part of the path. After the sign-in, that is an unknown method.
      if (safe instanceof Refusal && (safe.code === 401 || (safe.code === 404 && !this.link.self)))
        this.link.giveUp('Telegram does not know this token: get the right one from @BotFather, and check api_url');
      throw safe;
    }
  }

  close(): void {
    this.closing.abort();
  }

  private async createClient(): Promise<{ raw: RawApi }> {
    const { token, api_url } = this.link.config;
    const { Api } = await import('grammy');
    const { Agent } = api_url.startsWith('https:') ? https : http;
    return new Api(token, {
      apiRoot: api_url.replace(/\/+$/, ''),
      timeoutSeconds: TIMEOUT_SECONDS,
      baseFetchConfig: { agent: new Agent({ keepAlive: true, timeout: IDLE_SOCKET_MS }) },
    });
  }
}

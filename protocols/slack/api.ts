import type { Logger, LogLevel, WebAPICallError, WebClient, WebClientOptions } from '@slack/web-api';
import { TryAgainError } from 'trestle-irc/protocol';
import { NEVER_SENT } from '../shared/chat-service.ts';
import type { SlackLink } from './config.ts';

const TIMEOUT_MS = 15_000;
const DEFAULT_WAIT_SECONDS = 5;
const WRONG_TOKEN = /^(?:invalid_auth|not_authed|account_inactive|token_revoked|token_expired|not_allowed_token_type)$/;
/** Slack says of its other faults, such as `internal_error`, that the call may have worked. */
const PASSING_FAULTS = new Set(['service_unavailable', 'ratelimited', 'rate_limited']);

/** Slack has refused a call. `code` is its own word for why. */
export class Refusal extends Error {
  constructor(
    readonly code: string,
    message = `Slack says ${code}`,
  ) {
    super(message);
  }

  get isWrongToken(): boolean {
    return WRONG_TOKEN.test(this.code);
  }
}

export const lacksScopes = (scopes: string): string =>
  `the Slack app lacks ${scopes}: add that under "OAuth & Permissions", and reinstall the app to the workspace`;

/** One of our own errors for one of the library's. */
export function translate(thrown: unknown): Error {
  const error = thrown as WebAPICallError;
  if (!(thrown instanceof Error)) return new Error('the socket closed');
  if ('retryAfter' in error) return new TryAgainError('Slack limits the rate', error.retryAfter);
  // For a 429 that names no wait, the library has no error of its own.
  if (error.message.startsWith('Retry header')) return new TryAgainError('Slack limits the rate', DEFAULT_WAIT_SECONDS);
  if ('data' in error) {
    const { error: code, needed } = error.data as { error: string; needed?: string };
    if (PASSING_FAULTS.has(code)) return new TryAgainError(`Slack says ${code}`);
    // Where the answer is no JSON, the library gives all of it as the code.
    if (!/^\w+$/.test(code)) return new TryAgainError("the answer was not from Slack's API");
    return new Refusal(code, code === 'missing_scope' ? lacksScopes(`the scope ${needed}`) : undefined);
  }
  if ('statusCode' in error) {
    const text = `Slack answers with the status ${error.statusCode}`;
    return error.statusCode >= 500 ? new TryAgainError(text) : new Error(text);
  }
  if (!('original' in error)) return error;
  const { code } = Object(error.original.cause);
  if (NEVER_SENT.has(code)) return new TryAgainError(`Slack cannot be reached (${code})`);
  return new Error(`Slack did not answer${code ? ` (${code})` : ''}, so it may not have got the call`);
}

/** Left alone, the libraries print to the console. Their debug entries hold whole messages, so those are dropped. */
function loggerFor({ log }: SlackLink): Logger {
  const write = (...parts: unknown[]) => log.debug(`Slack's library: ${parts.join(' ')}`);
  const ignore = () => {};
  const level = 'warn' as LogLevel;
  return {
    debug: ignore,
    info: write,
    warn: write,
    error: write,
    setLevel: ignore,
    setName: ignore,
    getLevel: () => level,
  };
}

/** The library's own retries would change the order of posts, and post twice when an answer is lost. */
export const clientOptions = (link: SlackLink): WebClientOptions => ({
  slackApiUrl: link.config.api_url,
  logger: loggerFor(link),
  timeout: TIMEOUT_MS,
  retryConfig: { retries: 0 },
  rejectRateLimitedCalls: true,
});

/** The Web API under one of the two tokens. The library is loaded at the first call. */
export class SlackApi {
  private client: Promise<WebClient> | undefined;
  private readonly closing = new AbortController();

  constructor(
    private readonly link: SlackLink,
    private readonly key: 'bot_token' | 'app_token',
  ) {}

  async call<Result>(request: (client: WebClient) => Promise<Result>): Promise<Result> {
    const { link, closing } = this;
    this.client ??= import('@slack/web-api').then(
      ({ WebClient }) =>
        new WebClient(link.config[this.key], {
          ...clientOptions(link),
          fetch: (url, init) => {
            const signal = AbortSignal.any([closing.signal, ...(init?.signal ? [init.signal] : [])]);
            return fetch(url, { ...init, signal } as RequestInit);
          },
        }),
    );
    const client = await this.client;
    try {
      return await request(client);
    } catch (thrown) {
      throw this.check(translate(thrown));
    }
  }

  /** Ends the connection if the error shows that the token is no good. */
  check(error: Error): Error {
    if (!(error instanceof Refusal)) return error;
    const isApp = this.key === 'app_token';
    const advice = isApp
      ? 'make an app-level token with the scope connections:write under "Basic Information"'
      : 'copy the Bot User OAuth Token from "OAuth & Permissions"';
    if (error.isWrongToken || (isApp && error.code === 'missing_scope'))
      this.link.giveUp(`Slack refuses ${this.key} (${error.code}): ${advice}`);
    return error;
  }

  close(): void {
    this.closing.abort();
  }
}

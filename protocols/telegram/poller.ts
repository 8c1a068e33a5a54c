import type { Update } from 'grammy/types';
import { TryAgainError } from 'trestle-irc/protocol';
import { POLL_SECONDS, Refusal, type TelegramApi } from './api.ts';
import type { TelegramLink } from './config.ts';

const UPDATE_KINDS = [
  'message',
  'edited_message',
  'channel_post',
  'edited_channel_post',
  'message_reaction',
  'chat_member',
  'my_chat_member',
] as const;
/** Telegram keeps updates meanwhile, so failures are ridden out for about five minutes before anyone's clone quits. */
const RETRY_SECONDS = [1, 2, 4, 8, 15, 30, 60, 60, 60, 60];
/** Updates are kept for a day, and after an idle week their ids start anew, so an older offset could only do harm. */
const OFFSET_LIFE_MS = 24 * 60 * 60 * 1000;
/** A server that does not hold polls open must not be asked without a pause. */
const EMPTY_POLL_SECONDS = 0.5;
const CONFLICTS = { count: 3, milliseconds: 120_000 };

/** Fetches updates by long polling, each exactly once, also across a restart. */
export class Poller {
  private offset: number | undefined;
  private failures = 0;
  private conflicts: number[] = [];
  private readonly storeKey: string;

  constructor(
    private readonly link: TelegramLink,
    private readonly api: TelegramApi,
    botId: number,
    private readonly onUpdate: (update: Update) => void,
  ) {
    this.storeKey = `offset ${botId}`;
    const saved = link.store.get<{ offset: number; at: number }>(this.storeKey);
    if (saved && link.now() - saved.at < OFFSET_LIFE_MS) this.offset = saved.offset;
  }

  async poll(): Promise<void> {
    const { link, offset } = this;
    let pause: number | undefined;
    try {
      const request = { offset, timeout: POLL_SECONDS, allowed_updates: UPDATE_KINDS };
      const updates = await this.api.call((api, signal) => api.getUpdates(request, signal));
      if (this.api.isClosed) return;
      this.take(updates);
      pause = updates.length > 0 ? 0 : EMPTY_POLL_SECONDS;
    } catch (error) {
      pause = this.api.isClosed ? undefined : this.onFailure(error as Error);
    }
    if (pause !== undefined) link.after(pause, () => void this.poll());
  }

  private take(updates: readonly Update[]): void {
    const { link } = this;
    if (this.failures > 0) link.log.info('Telegram answers again');
    this.failures = 0;
    const last = updates.at(-1);
    // An empty answer has confirmed everything, and the next id may be any number.
    this.offset = last && last.update_id + 1;
    for (const update of updates) link.receive(() => this.onUpdate(update));
    if (last) link.receive(() => link.store.set(this.storeKey, { offset: this.offset, at: link.now() }));
  }

  /** Returns the seconds until the next poll, or undefined after closing the connection. */
  private onFailure(error: Error): number | undefined {
    const { link } = this;
    if (error instanceof Refusal && error.code === 409) return this.onConflict(error);
    if (error instanceof TryAgainError && error.seconds !== undefined) return error.seconds;
    const seconds = RETRY_SECONDS[this.failures++];
    if (seconds === undefined) link.fail(error.message);
    else if (this.failures === 2) link.log.warn(`Cannot fetch messages, and will keep trying: ${error.message}`);
    return seconds;
  }

  private onConflict({ message }: Refusal): number | undefined {
    const { link } = this;
    // One conflict is no more than the operator looking at getUpdates by hand.
    this.conflicts = [...this.conflicts.filter((at) => link.now() - at < CONFLICTS.milliseconds), link.now()];
    if (/webhook/i.test(message))
      link.giveUp(
        "this bot has a webhook, which takes its messages: remove that with the Bot API's deleteWebhook, or use another bot",
      );
    else if (this.conflicts.length >= CONFLICTS.count)
      link.giveUp("another program is fetching this bot's messages: stop it, or give each program a bot of its own");
    else return 1;
    return undefined;
  }
}

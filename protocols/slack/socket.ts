import type { SocketModeClient } from '@slack/socket-mode';
import type { SlackEvent } from '@slack/web-api';
import { BACKLOG_SECONDS, RecentMap } from '../shared/chat-service.ts';
import { clientOptions, SlackApi, translate } from './api.ts';
import type { SlackLink } from './config.ts';

const RETRY_SECONDS = 10;
/** Slack sends an event again for five minutes, so an outage of this length loses nothing and no clone need quit. */
const PATIENCE_SECONDS = 240;

interface Envelope {
  ack(): Promise<void>;
  readonly body?: { readonly event_id?: string; readonly event_time?: number; readonly event?: SlackEvent };
}

/** The Socket Mode connection, over which Slack sends its events. */
export class Socket {
  private readonly api: SlackApi;
  private readonly seen = new RecentMap<true>();
  private readonly oldestTime: number;
  private client: SocketModeClient | undefined;
  private cancelDeadline: (() => void) | undefined;
  private isClosed = false;

  constructor(
    private readonly link: SlackLink,
    private readonly onEvent: (event: SlackEvent) => void,
  ) {
    this.api = new SlackApi(link, 'app_token');
    this.oldestTime = link.now() / 1000 - BACKLOG_SECONDS;
  }

  /** Resolves when Slack has said hello. */
  async open(): Promise<void> {
    const { link } = this;
    // The library would try a token that lacks its scope for ever, and tell nobody.
    await this.api.call((web) => web.apps.connections.open());
    const { SocketModeClient } = await import('@slack/socket-mode');
    if (this.isClosed) return;
    const { logger, ...options } = clientOptions(link);
    const client = new SocketModeClient({ appToken: link.config.app_token, logger, clientOptions: options });
    this.client = client;
    // The library calls `start` to reconnect, and lets a failure there end the process as an unhandled rejection.
    const start = client.start.bind(client);
    client.start = () =>
      start().catch((error) => {
        if (!this.isClosed) this.api.check(translate(error));
        link.after(RETRY_SECONDS, () => void client.start());
        return { ok: false };
      });
    client.on('slack_event', (envelope: Envelope) => this.onEnvelope(envelope));
    client.on('reconnecting', () => {
      this.cancelDeadline ??= link.after(PATIENCE_SECONDS, () =>
        link.fail('the socket to Slack cannot be opened again'),
      );
    });
    await new Promise<void>((resolve) => {
      client.on('connected', () => {
        this.cancelDeadline?.();
        this.cancelDeadline = undefined;
        resolve();
      });
      void client.start();
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.api.close();
    await this.client?.disconnect();
  }

  private onEnvelope({ ack, body: { event_id: id, event_time: time = Infinity, event } = {} }: Envelope): void {
    // If the answer is lost, Slack sends the event again.
    ack().catch(() => {});
    if (!event || (id && this.seen.has(id))) return;
    if (id) this.seen.set(id, true);
    if (time >= this.oldestTime || event.type === 'channel_id_changed') this.onEvent(event);
  }
}

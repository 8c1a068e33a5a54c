import type { Channel, Line, Post } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';
import type { ServerFacts } from './server.ts';

export const RELAYMSG = 'draft/relaymsg';

/** RELAYMSG lets a bot that the server trusts speak under another's name, which must hold one of its separators. */
export class RelayNicks {
  /** The bot's standing in each channel when it was refused there. It tries again when that has changed. */
  private readonly refusedAs = new WeakMap<Channel, string>();

  constructor(
    private readonly link: ClientLink,
    private readonly server: ServerFacts,
  ) {}

  /** The name to relay a post under, or undefined if it must go as the bot's own line. */
  nickFor({ target, status, messages }: Post): string | undefined {
    const [{ sender, kind }] = messages;
    // Without tags, the bot could not tell its own lines from those of other relays when they come back.
    const isOffered = this.link.config.relaymsg && this.server.has(RELAYMSG) && this.server.has('message-tags');
    if (!isOffered || !sender || messages.length > 1 || kind === 'notice' || status || 'nick' in target)
      return undefined;
    if (this.refusedAs.get(target) === this.standingIn(target)) return undefined;
    const separator = this.server.valueOfCapability(RELAYMSG)?.charAt(0) || '/';
    const legal = (name: string) => name.replace(/[^\w[\]\\`^{|}-]/g, '_').replace(/^(?=[\d-])/, '_');
    return legal(sender.nick).slice(0, 20) + separator + legal(sender.network).slice(0, 10);
  }

  refusedIn(channel: Channel, reason: string): void {
    this.refusedAs.set(channel, this.standingIn(channel));
    this.link.log.info(`RELAYMSG is refused in ${channel.name}, so the bot quotes people there: ${reason}`);
  }

  private standingIn(channel: Channel): string {
    const { self } = this.link;
    return `${channel.statusOf(self?.uid ?? '')} ${self?.isOper}`;
  }
}

/** Whether a line is one by which servers refuse RELAYMSG. None of them names the channel. */
export const refusesRelaymsg = ({ command, params }: Line): boolean =>
  command === '481' ||
  command === '573' ||
  (command === 'FAIL' && params[0] === 'RELAYMSG') ||
  (command === '421' && params[1] === 'RELAYMSG');

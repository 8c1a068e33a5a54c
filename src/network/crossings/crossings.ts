import type { Changes } from '../../state/changes.ts';
import type { ChannelRecord } from '../../state/channel.ts';
import { ChannelEdit } from '../../state/channel-edit.ts';
import type { UserRecord } from '../../state/records.ts';
import type { Channel } from '../../state/views.ts';
import type { CrossingContext } from './context.ts';
import { joinEmptied, putAside } from './emptied.ts';
import {
  applyLateKicks,
  checkJoin,
  checkKick,
  checkLostSender,
  checkMembersLeft,
  checkModes,
  checkTopic,
} from './received.ts';
import { UnconfirmedRemovals } from './removals.ts';
import { UnconfirmedRenames } from './renames.ts';
import { resend } from './resend.ts';
import { noteJoin, noteKick, noteModes, noteTopic } from './sent.ts';
import { UnconfirmedChannels } from './unconfirmed.ts';

/**
 * Keeps the channels of one link equal to the uplink's when lines cross, which is when each side sends one before it has
 * read the other's. It watches the state's events, so it serves every protocol module and every plugin.
 */
export class Crossings {
  /** The state's events, watched. */
  readonly events: Changes;
  /** Whether a line from the uplink is being applied. Any other change is one that we are about to send. */
  isReceiving = false;
  private readonly context: CrossingContext;
  private readonly removals: UnconfirmedRemovals;
  private readonly renames: UnconfirmedRenames;

  constructor(link: Omit<CrossingContext, 'unconfirmed'>) {
    this.context = { ...link, unconfirmed: new UnconfirmedChannels(link.state, link.barriers) };
    this.removals = new UnconfirmedRemovals(this.context);
    this.renames = new UnconfirmedRenames(this.context);
    const nick: Changes['nick'] = (user, ...rest) => {
      if (this.isSending) this.renames.note(user);
      link.changes.nick(user, ...rest);
    };
    this.events = { ...link.changes, nick, ...this.channelEvents(), ...this.removalEvents() };
    link.state.onDeparture = (channel, user) => this.onDeparture(channel, user);
  }

  /** The channel of this name that has just ended here, but perhaps not on the uplink. */
  emptiedChannel(name: string): ChannelRecord | undefined {
    return this.context.unconfirmed.find(name)?.emptied.at(-1)?.channel;
  }

  /** The uplink has named a client or server that we do not know. It may be removing one that we have just removed. */
  noteUnknown(id: string): void {
    if (!this.isReceiving) return;
    const isLost = (sender: string) => sender === id;
    // Services may kill many clones during a large burst, so each kill must not walk all its members.
    for (const entry of this.context.unconfirmed.all())
      if (entry.joins.has(id) || entry.senders.has(id)) checkLostSender(this.context, entry, isLost);
    this.removals.checkLostSender(isLost);
  }

  resendChannel(name: string): void {
    const { unconfirmed, barriers } = this.context;
    unconfirmed.dueFor(unconfirmed.hold(name, barriers.latest)).burst = true;
  }

  get unconfirmedChannels(): string[] {
    return Array.from(this.context.unconfirmed.all(), ({ name }) => name);
  }

  /** An earlier worker has sent something about this channel, so any line about it may have crossed. */
  treatAsUnconfirmed(name: string): void {
    const { unconfirmed, state, barriers } = this.context;
    const entry = unconfirmed.write(name, state.me.sid);
    entry.burst = entry.barrier;
    barriers.endWrite();
  }

  /** Call this when barriers have closed. */
  confirm(): void {
    const { context } = this;
    for (const entry of context.unconfirmed.all()) applyLateKicks(context, entry);
    context.unconfirmed.prune();
    this.removals.prune();
    this.renames.prune();
  }

  resendDue(): void {
    const { toResend } = this.context.unconfirmed;
    if (toResend.size === 0) return;
    for (const entry of toResend) {
      toResend.delete(entry);
      resend(this.context, entry);
    }
  }

  private get isSending(): boolean {
    return !this.isReceiving && !this.context.barriers.isOff;
  }

  private checkLostSenders(isLost: (id: string) => boolean): void {
    for (const entry of this.context.unconfirmed.all()) checkLostSender(this.context, entry, isLost);
    this.removals.checkLostSender(isLost);
  }

  private onDeparture(channel: ChannelRecord, user: UserRecord): void {
    const { context } = this;
    // If the uplink only asked for one of our clients to leave, the line that says so is still to be sent.
    if (this.isSending || user.internal) context.barriers.trailing();
    if (!context.barriers.isAnyOpen || this.putAsideIfGone(channel)) return;
    const entry = context.unconfirmed.find(channel.name);
    // Our own lines arrive in order, so a client that we join and then remove cannot have kept the channel open.
    if (entry && (this.isReceiving || !entry.joins.has(user.uid))) checkMembersLeft(context, entry, channel);
  }

  private putAsideIfGone(channel: ChannelRecord): boolean {
    const isGone = channel.memberCount === 0 && !channel.hasMode('permanent');
    if (isGone && this.context.barriers.isAnyOpen) putAside(this.context, channel);
    return isGone;
  }

  /** The record behind `channel`, if it is one that was put aside. A change to it is no news to plugins. */
  private asEmptied(channel: Channel): ChannelRecord | undefined {
    const emptied = this.emptiedChannel(channel.name);
    return emptied === channel ? emptied : undefined;
  }

  private channelEvents(): Pick<Changes, 'join' | 'channelModes' | 'topic' | 'mlock'> {
    const { context } = this;
    const { state, changes, unconfirmed } = context;
    return {
      join: (source, join) => {
        const entry = unconfirmed.find(join.channel);
        const isNew = (entry !== undefined || this.isSending) && !state.channels.has(join.channel);
        const mayReturn = this.isReceiving && entry?.emptied.length;
        const edit = mayReturn ? joinEmptied(context, entry, source, join) : changes.join(source, join);
        if (this.isSending) noteJoin(context, source, edit, isNew);
        else if (entry) checkJoin(context, entry, edit, isNew);
        // The join may have been that of a user whom we have just killed.
        this.putAsideIfGone(edit.channel);
        return edit;
      },

      channelModes: (source, channel, asked, options) => {
        const given = this.isReceiving ? this.renames.resolve(channel, asked) : asked;
        const emptied = this.asEmptied(channel);
        if (emptied) {
          const edit = new ChannelEdit(emptied);
          if ((options?.ts ?? 0) <= emptied.ts) edit.apply(given, options?.merge);
          if (emptied.hasMode('permanent')) this.events.join(source, { channel: emptied.name, members: [] });
          return edit;
        }
        const edit = changes.channelModes(source, channel, given, options);
        const entry = this.isReceiving && unconfirmed.find(channel.name);
        if (entry) checkModes(context, entry, edit, given);
        else if (this.isSending) noteModes(context, source, channel, options?.resend ? given : edit.applied);
        this.putAsideIfGone(edit.channel);
        return edit;
      },

      topic: (source, channel, text, options) => {
        const emptied = this.asEmptied(channel);
        if (emptied) {
          emptied.topic = text;
          emptied.topicTs = options?.ts ?? context.now();
          return;
        }
        const before = channel.topic;
        changes.topic(source, channel, text, options);
        const entry = this.isReceiving && unconfirmed.find(channel.name);
        if (entry) checkTopic(context, entry, channel as ChannelRecord, before);
        else if (this.isSending) noteTopic(context, source, channel);
      },

      mlock: (source, channel, letters) => {
        const emptied = this.asEmptied(channel);
        if (emptied) emptied.mlock = letters;
        else changes.mlock(source, channel, letters);
      },
    };
  }

  private removalEvents(): Pick<Changes, 'kick' | 'kill' | 'server' | 'squit'> {
    const { context } = this;
    const { state, changes, unconfirmed, barriers } = context;
    return {
      kick: (source, channel, target, text) => {
        if (this.asEmptied(channel)) return;
        const wasMember = channel.members.has(target.uid);
        if (this.isSending) noteKick(context, source, channel, target, text);
        changes.kick(source, channel, target, text);
        const entry = this.isReceiving && target.internal && unconfirmed.find(channel.name);
        if (!entry) return;
        if (wasMember) checkKick(context, entry, channel, target);
        else checkMembersLeft(context, entry, channel);
        // Some IRCds take a topic only from a member.
        if (entry.senders.has(target.uid) && barriers.isOpen(entry.topic)) unconfirmed.dueFor(entry).topic = true;
      },

      kill: (source, target, text) => {
        if (this.isSending) this.removals.noteKill(source, target, text);
        changes.kill(source, target, text);
        if (target.internal) this.noteUnknown(target.uid);
      },

      server: (...introduction) => {
        const server = changes.server(...introduction);
        if (this.isSending) this.removals.noteServer(server);
        return server;
      },

      squit: (source, server, text) => {
        changes.squit(source, server, text);
        if (!this.isReceiving || !server.internal) return;
        this.removals.checkSquit(server, text);
        this.checkLostSenders((id) => !state.users.has(id) && !state.servers.has(id));
      },
    };
  }
}

import { BadLineError } from '../errors.ts';
import { type ChangeContext, channelRecord, userRecord } from './change-context.ts';
import { ChannelEdit } from './channel-edit.ts';
import { copyString } from './copy-string.ts';
import type { Events, Join, Member, ModeOptions } from './events.ts';
import type { ModeChange } from './modes.ts';
import { type Actor, type Channel, nameOf } from './views.ts';

type ChannelEvents = Pick<Events, 'part' | 'kick' | 'mlock' | 'topic' | 'invite' | 'knock'> & {
  join(source: Actor, join: Join): ChannelEdit;
  /** `resend` says that the changes will be sent even if they have no effect. */
  channelModes(
    source: Actor,
    channel: Channel,
    changes: readonly ModeChange[],
    options?: ModeOptions & { resend?: boolean },
  ): ChannelEdit;
};

export function channelChanges({ state, emit, now }: ChangeContext): ChannelEvents {
  function withUids(changes: readonly ModeChange[]): ModeChange[] {
    return changes.map((change) => {
      const [mode, argument] = change;
      if (argument === null || state.profile.channelModes.get(mode.slice(1))?.kind !== 'status') return change;
      return [mode, state.findUser(argument)?.uid ?? argument];
    });
  }

  /** Of two copies of a channel, the older keeps its modes. Returns whether the joining side's modes are accepted. */
  function applyTimestampRule(edit: ChannelEdit, { channel: name, ts, keepLists = false }: Join): boolean {
    const { channel } = edit;
    if (ts === undefined || ts === channel.ts) return true;
    // A timestamp of zero is neither older nor newer, so both sides keep their modes.
    if (ts === 0 || channel.ts === 0) {
      channel.ts = 0;
      return true;
    }
    if (ts > channel.ts) return false;
    channel.ts = ts;
    channel.name = copyString(name);
    edit.clearModes(keepLists);
    return true;
  }

  const topic: Events['topic'] = (source, view, text, options = {}) => {
    const channel = channelRecord(state, view);
    const oldtopic = channel.topic;
    const setter = options.setter ?? nameOf(source);
    channel.topic = copyString(text);
    channel.topicSetter = copyString(setter);
    channel.topicTs = options.ts ?? now();
    if (text !== oldtopic)
      emit(source.id, 'TOPIC', { channel: channel.name, setter, text, oldtopic, ts: channel.topicTs });
  };

  return {
    topic,

    join(source, join) {
      if (!state.profile.isChannel(join.channel)) throw new BadLineError('it names no channel');
      const channel =
        state.channels.get(join.channel) ??
        state.addChannel(join.channel, state.profile.declared.channelTimestamps === false ? 0 : (join.ts ?? now()));
      const edit = new ChannelEdit(channel, source.internal);
      const acceptTheirModes = applyTimestampRule(edit, join);
      if (acceptTheirModes && join.modes) edit.apply(join.modes, true);
      const users: string[] = [];
      const members = Array.isArray(join.members) ? (join.members as Member[]) : [...join.members];
      const found = state.users.getAll(members.map((member) => member[1]));
      for (let i = 0; i < members.length; i++) {
        const status = members[i]?.[0];
        const user = found[i];
        if (!user) continue;
        const granted = status && acceptTheirModes ? state.profile.channelModes.sortStatus(status) : '';
        if (state.memberships.has(channel, user)) for (const letter of granted) edit.setStatus(user.uid, letter, true);
        else {
          state.memberships.add(channel, user, granted);
          users.push(user.uid);
          if (granted) for (const letter of granted) edit.applied.push([`+${letter}`, user.uid]);
        }
      }
      edit.joined = users;
      const tsChanged = channel.ts !== edit.ts;
      if (users.length > 0 || edit.applied.length > 0 || tsChanged) {
        emit(source.id, 'JOIN', {
          channel: channel.name,
          users,
          modes: edit.applied,
          channeldata: edit,
          ts: channel.ts,
        });
      }
      if (tsChanged && state.profile.declared.olderTsClearsTopic) topic(source, channel, '', { setter: '', ts: 0 });
      state.dropIfEmpty(channel);
      return edit;
    },

    part(view, channels, text) {
      const user = userRecord(state, view);
      const left: string[] = [];
      for (const { name } of channels) {
        const channel = state.channels.get(name);
        if (channel && state.removeMember(channel, user)) left.push(name);
      }
      if (left.length > 0) emit(user.uid, 'PART', { channels: left, text, ts: now() });
    },

    kick(source, channelView, userView, text) {
      const channel = channelRecord(state, channelView);
      const user = userRecord(state, userView);
      const status = state.memberships.statusOf(channel, user);
      if (status === undefined) return;
      const channeldata = new ChannelEdit(channel);
      channeldata.rememberStatus(user.uid, status);
      state.removeMember(channel, user);
      emit(source.id, 'KICK', { channel: channel.name, target: user.uid, text, channeldata, ts: now() });
    },

    channelModes(source, view, changes, { ts, merge } = {}) {
      const channel = channelRecord(state, view);
      const edit = new ChannelEdit(channel, source.internal);
      if (ts === undefined || ts <= channel.ts) edit.apply(withUids(changes), merge);
      if (edit.applied.length > 0) {
        emit(source.id, 'MODE', { target: channel.name, modes: edit.applied, channeldata: edit, ts: now() });
        state.dropIfEmpty(channel);
      }
      return edit;
    },

    mlock(source, view, letters) {
      const channel = channelRecord(state, view);
      if (channel.mlock === letters) return;
      channel.mlock = letters;
      emit(source.id, 'MLOCK', { channel: channel.name, modes: letters, ts: now() });
    },

    invite(source, user, channel) {
      emit(source.id, 'INVITE', { target: user.uid, channel: state.channels.get(channel)?.name ?? channel, ts: now() });
    },

    knock(source, channel, text) {
      emit(source.id, 'KNOCK', { channel: state.channels.get(channel)?.name ?? channel, text, ts: now() });
    },
  };
}

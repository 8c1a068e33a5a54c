import { StaleLineError } from '../errors.ts';
import type { ChangeContext } from './change-context.ts';
import type { Events } from './events.ts';
import type { State } from './state.ts';

export interface MessageTarget {
  /** A UID, a mask, or the channel's name as the state spells it, after its status symbol if it has one. */
  readonly target: string;
  readonly channel: string | undefined;
}

export function resolveTarget(state: State, raw: string): MessageTarget | undefined {
  const { profile } = state;
  const first = raw.charAt(0);
  // The symbol is split off before any folding: under rfc1459, `~` would turn into `^`.
  const hasSymbol =
    profile.isChannel(raw.charAt(1)) && profile.channelModes.statuses.some(({ prefix }) => prefix === first);
  if (hasSymbol || profile.isChannel(first)) {
    const name = hasSymbol ? raw.slice(1) : raw;
    const channel = state.channels.get(name)?.name ?? name;
    return { target: hasSymbol ? first + channel : channel, channel };
  }
  if (first === '$') return { target: raw, channel: undefined };
  const user = state.findUser(raw) ?? state.nicks.get(raw.split('@', 1)[0] ?? '');
  return user && { target: user.uid, channel: undefined };
}

export function messageEvents({
  state,
  emit,
  now,
}: ChangeContext): Pick<Events, 'message' | 'numeric' | 'whois' | 'stats' | 'query'> {
  return {
    message(source, command, raw, text, tags) {
      const resolved = resolveTarget(state, raw);
      if (!resolved) throw new StaleLineError(`there is no user ${raw}`);
      const { target, channel } = resolved;
      if (command === 'TAGMSG') emit(source.id, command, { target, channel, tags, ts: now() });
      else emit(source.id, command, { target, channel, text, tags, ts: now() });
    },

    numeric(source, target, code, params) {
      if (target?.internal && Number.isInteger(code))
        emit(source.id, 'NUMERIC', { target: target.uid, code, params, ts: now() });
    },

    whois(source, target) {
      emit(source.uid, 'WHOIS', { target: state.findUser(target)?.uid ?? target, ts: now() });
    },

    stats(source, type, server) {
      if (server.internal) emit(source.uid, 'STATS', { stats_type: type, target: server.sid, ts: now() });
    },

    query(source, name) {
      emit(source.uid, name, { ts: now() });
    },
  };
}

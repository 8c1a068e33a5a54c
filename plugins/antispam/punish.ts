import { type Channel, type Irc, type Logger, TrestleError, type User } from 'trestle-irc';
import type { Punishment } from './config.ts';

export interface Offence {
  readonly irc: Irc;
  readonly bot: User;
  readonly sender: User;
  /** Undefined for a private message. */
  readonly channel: Channel | undefined;
}

/** Returns false for a channel punishment when the message was private. */
function carryOut({ irc, bot, sender, channel }: Offence, punishment: Punishment, reason: string): boolean {
  if (punishment === 'block') return true;
  if (punishment === 'kill') irc.proto.kill(bot.uid, sender.uid, reason);
  else if (!channel) return false;
  else if (punishment === 'kick') irc.proto.kick(bot.uid, channel.name, sender.uid, reason);
  else irc.proto.mode(bot.uid, channel.name, [irc.makeChannelBan(sender.uid, punishment)]);
  return true;
}

/** Tries every punishment, even if one fails, and returns whether any was carried out. */
export function punish(
  offence: Offence,
  rule: { readonly punishment: readonly Punishment[]; readonly reason: string },
  cause: string,
  log: Logger,
): boolean {
  const { irc, sender, channel } = offence;
  const what = `${sender.hostmask} for ${cause} in ${channel?.name ?? 'a private message'}`;
  const done = rule.punishment.filter((punishment) => {
    try {
      return carryOut(offence, punishment, rule.reason);
    } catch (error) {
      if (!(error instanceof TrestleError)) throw error;
      log.warn({ network: irc.name }, `Could not ${punishment} ${what}: ${error.message}`);
      return false;
    }
  });
  if (done.length > 0) log.info({ network: irc.name }, `Punished ${what}: ${done.join('+')}`);
  else log.warn({ network: irc.name }, `Did not punish ${what}: ${rule.punishment.join('+')} is not possible there`);
  return done.length > 0;
}

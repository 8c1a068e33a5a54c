import type { Channel, Pace, Rate, User } from 'trestle-irc/protocol';
import type { ClientLink } from './config.ts';

/**
 * Solanum, charybdis, ratbox and hybrid let a target take 10 lines, and then one a second from all senders together.
 * The bot stays below that, so that the people in a channel are still heard.
 */
const CHANNEL_RATE: Rate = { count: 5, seconds: 6 };
const PRIVATE_RATE: Rate = { count: 8, seconds: 9 };
const SLOW_RATE: Rate = { count: 1, seconds: 2 };
const SLOW_MS = 60_000;

/** The rate that keeps the bot clear of a channel's own flood mode. */
export function floodModeRate(argument: string): Rate | undefined {
  // InspIRCd: `*5:10` or `ban:5:10`. The fifth line is the offence.
  const [, lines, period] = /^(?:[*~]|[a-z]+:)?(\d+):(\d+)s?$/.exec(argument) ?? [];
  if (lines) return { count: Math.max(Number(lines) - 1, 1), seconds: Number(period) + 1 };
  // UnrealIRCd: `[5t#b,40m]:15`. `t` counts one user's lines, and `m` everyone's.
  const [, rules = '', seconds] = /^\[(.*)\]:(\d+)$/.exec(argument) ?? [];
  const counts = Array.from(rules.matchAll(/(?:^|,)(\d+)([tm])/g), ([, count, type]) =>
    type === 't' ? Number(count) - 1 : Math.floor(Number(count) / 2),
  );
  return counts.length > 0 ? { count: Math.max(Math.min(...counts), 1), seconds: Number(seconds) + 1 } : undefined;
}

/** How fast the bot writes to each channel or person. */
export class TargetPace implements Pace {
  private readonly slowUntil = new WeakMap<Channel | User, number>();

  constructor(private readonly link: ClientLink) {}

  room(target: Channel | User): Rate[] {
    const isChannel = !('nick' in target);
    const rates = [
      this.link.config.throttle_time > 0 && (isChannel ? CHANNEL_RATE : PRIVATE_RATE),
      isChannel && floodModeRate(target.modes.get('f') ?? ''),
      (this.slowUntil.get(target) ?? 0) > this.link.now() && SLOW_RATE,
    ];
    return rates.flatMap((rate) => rate || []);
  }

  slowDown(target: Channel | User): void {
    this.slowUntil.set(target, this.link.now() + SLOW_MS);
  }
}

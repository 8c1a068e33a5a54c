import { type Clock, unixTime } from '../clock.ts';
import type { Settings } from '../config/schema.ts';
import type { Activity, Owner } from '../hooks/activity.ts';
import type { HookBus } from '../hooks/bus.ts';
import type { Irc } from '../network/irc.ts';
import type { Network } from '../network/network.ts';
import type { User } from '../state/views.ts';
import { pack } from '../wire/fit.ts';
import { isWord } from '../wire/line.ts';
import { within } from './deadline.ts';

/**
 * One line of a WHOIS reply: a numeric, and what follows the target's nick. Examples are `[320, 'likes tea']` and
 * `[330, account, 'is logged in as']`.
 */
export type WhoisLine = readonly [code: number, ...params: string[]];

/** The lines that a WHOIS handler adds, or undefined for none. */
export type WhoisLines = readonly WhoisLine[] | undefined;

/**
 * Returns lines to add to a WHOIS reply. `source` is the UID of the user who asks, and `target` is the UID of the
 * client of Trestle's that they ask about.
 */
export type WhoisHandler = (irc: Irc, source: string, target: string) => WhoisLines | Promise<WhoisLines>;

interface Dependencies {
  readonly clock: Clock;
  readonly activity: Activity;
  readonly hooks: HookBus<Network>;
  readonly settings: Settings;
}

const HANDLER_SECONDS = 2;
const CHANNEL_LIST_BYTES = 300;

/** Answers a WHOIS that the IRCd forwards: the usual lines, the plugins' lines, the end line. */
export class Whois {
  private readonly handlers = new Set<{ owner: Owner; handler: WhoisHandler }>();
  /** While a user's WHOIS reply waits for a plugin, the targets of their further requests queue here. */
  private readonly queues = new WeakMap<User, string[]>();
  private readonly startedAt: number;

  constructor(private readonly dependencies: Dependencies) {
    this.startedAt = unixTime(dependencies.clock);
    dependencies.hooks.add('WHOIS', (irc, source, _, { target }) => this.begin(irc, source, target));
    // Last, so that what plugins send from this hook comes before the end line.
    dependencies.hooks.add('PYLINK_CUSTOM_WHOIS', (irc, source, _, { target }) => this.finish(irc, source, target), {
      priority: -Infinity,
    });
  }

  add(owner: Owner, handler: WhoisHandler): () => void {
    const entry = { owner, handler };
    this.handlers.add(entry);
    return () => this.handlers.delete(entry);
  }

  private begin(irc: Network, source: string, target: string): void {
    const asker = irc.users.get(source);
    const user = irc.users.get(target);
    if (!asker) return;
    const queue = this.queues.get(asker);
    if (queue) {
      queue.push(target);
      return;
    }
    const lines = user ? this.usualLines(irc, asker, user) : [[401, 'No such nick'] as const];
    send(irc, asker, user?.nick ?? target, lines);
    if (user && (!asker.hasMode('bot') || this.dependencies.settings.main.whois_show_extensions_to_bots)) {
      this.queues.set(asker, []);
      irc.emit(source, 'PYLINK_CUSTOM_WHOIS', {
        target,
        server: user.server.sid,
        ts: unixTime(this.dependencies.clock),
      });
    } else send(irc, asker, user?.nick ?? target, [END]);
  }

  /** The plugins' lines go out in the order of their handlers, however long each took. */
  private finish(irc: Network, source: string, target: string): void {
    const asker = irc.users.get(source);
    if (!asker) return;
    const { activity, clock } = this.dependencies;
    const nick = irc.users.get(target)?.nick ?? target;
    const guard = (owner: Owner, task: () => unknown) =>
      activity.guard({ owner }, task, (err) => owner.log.error({ network: irc.name, err }, 'A WHOIS handler failed'));
    const answers = Array.from(this.handlers, ({ owner, handler }) => {
      const answer: { owner: Owner; lines?: WhoisLines; pending?: unknown } = { owner };
      const keep = (lines: WhoisLines) => {
        answer.lines = lines;
      };
      answer.pending = guard(owner, () => {
        const lines = handler(irc, source, target);
        return lines instanceof Promise ? lines.then(keep) : keep(lines);
      });
      return answer;
    });
    const end = () => {
      for (const { owner, lines } of answers) guard(owner, () => send(irc, asker, nick, lines ?? []));
      const asked = this.queues.get(asker) ?? [];
      this.queues.delete(asker);
      send(irc, asker, nick, [END]);
      for (const next of asked) this.begin(irc, source, next);
    };
    const pending = answers.flatMap(({ pending }) => pending ?? []);
    if (pending.length === 0) end();
    else
      within(clock, HANDLER_SECONDS, Promise.allSettled(pending))
        .catch(() => irc.log.warn(`A WHOIS handler took more than ${HANDLER_SECONDS} seconds; its lines were left out`))
        .then(end)
        .catch((err) => irc.log.error({ err }, 'A WHOIS could not be answered'));
  }

  private usualLines(irc: Irc, asker: User, user: User): WhoisLine[] {
    const { main } = this.dependencies.settings;
    const lines: WhoisLine[] = [[311, user.ident, user.host, '*', user.realname]];
    for (const names of pack(
      visibleChannels(irc, asker, user),
      (name) => irc.byteLength(name) + 1,
      CHANNEL_LIST_BYTES,
    )) {
      lines.push([319, names.join(' ')]);
    }
    lines.push([312, user.server.name, user.server.description]);
    if (user.away) lines.push([301, user.away]);
    if (user.isOper && (asker.isOper || !user.hasMode('hideoper') || !main.whois_use_hideoper)) {
      lines.push([313, `is ${/^[aeiou]/i.test(user.opertype) ? 'an' : 'a'} ${user.opertype}`]);
    }
    if (asker.isOper) {
      lines.push(
        [378, `is connecting from ${user.ident}@${user.realhost} ${user.ip}`],
        [379, `is using modes +${user.modes}`],
      );
    }
    if (user.hasMode('bot')) lines.push([335, 'is a bot']);
    if (user.service && main.whois_show_startup_time)
      lines.push([317, '0', String(this.startedAt), 'seconds idle, signon time']);
    return lines;
  }
}

const END: WhoisLine = [318, 'End of /WHOIS list.'];

function send(irc: Irc, asker: User, nick: string, lines: readonly WhoisLine[]): void {
  if (irc.users.get(asker.uid) !== asker) return;
  // A user may ask about any text at all.
  const name = isWord(nick) ? nick : '*';
  for (const [code, ...params] of lines) irc.proto.numeric(irc.sid, code, asker.uid, [name, ...params]);
}

function visibleChannels(irc: Irc, asker: User, user: User): string[] {
  if (user.hasMode('hidechans') && !asker.isOper) return [];
  return [...user.channels]
    .filter((channel) => channel.members.has(asker.uid) || !(channel.hasMode('secret') || channel.hasMode('private')))
    .map((channel) => (irc.channelModes.get(channel.statusOf(user.uid)?.charAt(0) ?? '')?.prefix ?? '') + channel.name);
}

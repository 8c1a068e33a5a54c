// A connection monitor: it bans hosts that connect too often, manages server bans, and takes bans by webhook.
// docs/writing-services.md walks through it.
import { isIP } from 'node:net';
import {
  definePlugin,
  type Irc,
  NotAuthorizedError,
  type ServerBan,
  type ServerBanTarget,
  sameSecret,
  TrestleError,
  z,
} from 'trestle-irc';

const MAX_LISTED = 20;

const report = z.object({
  address: z.union([z.ipv4(), z.ipv6()]),
  seconds: z.int().positive().default(3600),
  reason: z.string().min(1).max(200),
});

/** `user@host` bans a host, an address or range is refused as it connects, and anything else is a nick. */
function targetOf(mask: string): ServerBanTarget {
  const at = mask.indexOf('@');
  if (at >= 0) return { user: mask.slice(0, at), host: mask.slice(at + 1) };
  return isIP(mask.split('/')[0] ?? '') ? { address: mask } : { nick: mask };
}

function describe({ type, mask, reason, setter, expires }: ServerBan): string {
  const end = expires ? `until ${new Date(expires * 1000).toISOString().slice(0, 16)}Z` : 'for ever';
  return `${type} ban on ${mask}, by ${setter}, ${end}: ${reason}`;
}

export default definePlugin({
  name: 'monitor',

  config: z.object({
    log_channel: z.string().optional().describe('Where connections and bans are reported. Keep it to staff.'),
    max_connections: z.int().positive().default(5).describe('How many connections an address may make in a window.'),
    window: z.number().positive().default(60).describe('The length of that window, in seconds.'),
    ban_seconds: z.int().positive().default(600).describe('How long an address that makes more is banned.'),
    exempt: z.array(z.string()).default([]).describe('Masks of users who are never counted, such as a web gateway.'),
    token: z.string().min(16).optional().describe('The secret of the webhook. Without it, the webhook is closed.'),
  }),

  setup(plugin) {
    const bot = plugin.registerService('monitor', { defaultNick: 'Monitor', description: 'Watches connections.' });
    const sourceOn = (irc: Irc) => bot.user(irc)?.uid ?? irc.sid;
    plugin.addDefaultPermissions({ $ircop: ['monitor.*'] });

    function tell(irc: Irc, text: string): void {
      const channel = plugin.configFor(irc).log_channel;
      if (channel && irc.connected && irc.channels.has(channel)) bot.msg(irc, channel, text);
    }

    plugin.onLinked((irc) => {
      const channel = plugin.configFor(irc).log_channel;
      if (channel) bot.addPersistentChannel(irc, channel);
    });

    /** Sets a ban and reports it, since a plugin gets no hook for what it has done itself. */
    function ban(irc: Irc, target: ServerBanTarget, duration: number, reason: string, by: string): void {
      irc.proto.setServerBan(sourceOn(irc), { ...target, duration, reason });
      const mask = target.address ?? target.nick ?? `${target.user ?? '*'}@${target.host}`;
      tell(irc, `${by} banned ${mask} ${duration ? `for ${duration} seconds` : 'for ever'}: ${reason}`);
    }

    // Connections

    const recent = new Map<string, number>();

    plugin.addHook('UID', (irc, _source, _command, { uid, nick, ident, realhost, ip, arrival }) => {
      // A netjoin brings many users at once, and Relay's clones are other networks' users.
      if (arrival !== 'connected') return;
      tell(irc, `${nick} (${ident}@${realhost}) connected`);
      const config = plugin.configFor(irc);
      if (config.exempt.some((mask) => irc.matchHost(mask, uid))) return;
      // The bots of other services have no address. On ngIRCd, neither has any user who has a host name.
      if (ip === '0.0.0.0' && irc.protocol !== 'ngircd') return;
      const host = ip === '0.0.0.0' ? realhost : ip;
      const key = `${irc.name} ${host}`;
      const count = (recent.get(key) ?? 0) + 1;
      if (count === 1) plugin.after(config.window, () => recent.delete(key));
      recent.set(key, count);
      // A ban that is there already may last longer than ours would.
      if (count > config.max_connections && !irc.serverBans.matching({ ident, realhost, ip }))
        ban(irc, { host }, config.ban_seconds, 'Too many connections', 'The monitor');
    });

    // The bans of others

    plugin.addHook('SERVER_BAN', (irc, source, _command, entry) => {
      if (!irc.servers.get(source)?.bursting && entry.type !== 'hold') tell(irc, `New ${describe(entry)}`);
    });
    plugin.addHook('SERVER_UNBAN', (irc, _source, _command, { type, mask, expired }) => {
      if (type !== 'hold') tell(irc, `The ${type} ban on ${mask} ${expired ? 'has expired' : 'was lifted'}`);
    });

    // Commands

    bot.addCmd(
      'ban',
      {
        help: 'Bans a user@host, an address or range, or a nick. A duration of 0 is for ever.',
        args: { mask: 'word', duration: 'duration', reason: 'text' },
        examples: ['ban *@*.spam.example 1d Spam', 'ban 192.0.2.0/24 2h Drones', 'ban Admin* 0 Reserved'],
        permission: 'monitor.ban',
        featured: true,
      },
      (irc, source, _args, { mask, duration, reason }) => {
        ban(irc, targetOf(mask), duration, reason, irc.users.get(source)?.nick ?? source);
        irc.reply('Done.');
      },
    );

    bot.addCmd(
      'unban',
      { help: 'Lifts a ban.', args: { mask: 'word' }, permission: 'monitor.ban', featured: true },
      (irc, source, _args, { mask }) => {
        const listed = [...irc.serverBans].find((one) => irc.toLower(one.mask) === irc.toLower(mask));
        irc.proto.removeServerBan(sourceOn(irc), listed ?? targetOf(mask));
        tell(irc, `${irc.users.get(source)?.nick} lifted the ban on ${mask}`);
        irc.reply(listed ? 'Done.' : 'I know of no such ban, but have asked the network to lift it.');
      },
    );

    bot.addCmd(
      'bans',
      { help: 'Lists the server bans.', args: { glob: 'word?' }, permission: 'monitor.bans', featured: true },
      (irc, _source, _args, { glob = '*' }) => {
        const found = [...irc.serverBans].filter(({ mask }) => irc.matchText(glob, mask));
        for (const one of found.slice(0, MAX_LISTED)) irc.reply(describe(one), { private: true });
        irc.reply(`${Math.min(found.length, MAX_LISTED)} of ${found.length} shown.`, { private: true });
      },
    );

    // The webhook: POST /plugins/monitor/bans/<network>

    plugin.addRoute('POST', '/bans/:network', async (request, { params }) => {
      const { token } = plugin.config;
      if (!token || !sameSecret(request.headers.get('authorization') ?? '', `Bearer ${token}`))
        throw new NotAuthorizedError([], 'Wrong token.');
      const { address, seconds, reason } = report.parse(await request.json());
      const irc = plugin.trestle.networks.get(params.network ?? '');
      if (!irc) throw new TrestleError(`There is no network ${params.network}.`);
      if (!irc.connected) return new Response(`${irc.name} is not linked. Try again later.`, { status: 503 });
      // A new ban replaces the old, and a report must not cut short what an oper has set.
      const listed = irc.serverBans.get('host', `*@${address}`);
      if (listed && (listed.expires === 0 || listed.expires > plugin.now() / 1000 + seconds)) return undefined;
      // A ban on the host works on every IRCd, and disconnects whoever is online from there.
      ban(irc, { host: address }, seconds, reason, 'The webhook');
      return undefined;
    });
  },
});

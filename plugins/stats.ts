import strftime from 'strftime';
import { definePlugin, type Irc, NotAuthorizedError, TrestleError, z } from 'trestle-irc';

/** The strftime package expands these for American English. PyLink's formats expect the C locale. */
const C_LOCALE: Record<string, string> = { '%c': '%a %b %e %H:%M:%S %Y', '%x': '%m/%d/%y', '%X': '%H:%M:%S' };

function formatTime(format: string, unixSeconds: number): string {
  const expanded = format.replace(/%./g, (field) => C_LOCALE[field] ?? field);
  return strftime.timezone(0)(expanded, new Date(unixSeconds * 1000));
}

function formatDuration(seconds: number): string {
  const days = Math.floor(seconds / 86_400);
  return `${days} ${days === 1 ? 'day' : 'days'}, ${formatTime('%H:%M:%S', seconds)}`;
}

/** A numeric's parameter cannot hold a space or start with a colon, as `::1` does. */
const asParameter = (text: string) => text.replaceAll(' ', '?').replace(/^:/, '0:');

interface Report {
  readonly permissions: readonly string[];
  readonly numeric: number;
  rows(irc: Irc): string[][];
}

export default definePlugin({
  name: 'stats',
  config: z.object({
    time_format: z
      .string()
      .default('%a, %d %b %Y %H:%M:%S +0000')
      .describe('How uptime writes a date, in the notation of strftime. Times are in UTC.'),
  }),
  setup(plugin) {
    const { trestle } = plugin;
    const since = (start: number) => formatDuration(Math.max(Math.floor(plugin.now() / 1000) - start, 0));
    const networks = () => [...trestle.networks.values()].sort((a, b) => a.name.localeCompare(b.name));

    plugin.mainBot.addCmd(
      'uptime',
      {
        help: 'Shows how long Trestle has run, and how long a network has been linked.\nWithout a network, it shows this one. With --all, it shows every linked network.',
        args: { network: 'network?' },
        flags: { all: 'switch' },
        permission: 'stats.uptime',
      },
      (irc, source, _args, { network = irc, all }) => {
        if (!irc.maySeeNetwork(source, network.name)) throw new TrestleError(`There is no network ${network.name}.`);
        if (!all && !network.connected) throw new TrestleError(`The network ${network.name} is not connected.`);
        const describe = (start: number) =>
          `\x02${since(start)}\x02 (since ${formatTime(plugin.configFor(irc).time_format, start)})`;
        irc.reply(`Trestle uptime: ${describe(trestle.startedAt)}`);
        for (const { name, stats } of all ? networks() : [network]) {
          if (stats.linkedAt !== undefined && irc.maySeeNetwork(source, name))
            irc.reply(`Linked to ${name}: ${describe(stats.linkedAt)}`);
        }
      },
    );

    const reports: Record<string, Report> = {
      c: {
        permissions: ['stats.c'],
        numeric: 213,
        rows: () =>
          networks().map(({ name, protocol, config: { ip, port, ssl, encoding } }) => {
            const details = `[${protocol}:${ssl ? 'ssl' : 'no-ssl'}:${encoding}]`;
            return ['C', asParameter(ip), '*', name, String(port), details];
          }),
      },
      o: {
        permissions: ['stats.o'],
        numeric: 243,
        rows: (irc) =>
          [...trestle.accounts]
            .filter(([, account]) => account.networks.length === 0 || account.networks.includes(irc.name))
            .flatMap(([name, { hosts, require_oper }]) =>
              (hosts.length > 0 ? hosts : ['*@*']).map((host) => {
                return ['O', asParameter(host), '*', asParameter(name), require_oper ? 'needoper' : ''];
              }),
            ),
      },
      u: {
        permissions: ['stats.u', 'stats.uptime'],
        numeric: 242,
        rows: () => [[`Server Up ${since(trestle.startedAt)}`]],
      },
    };

    plugin.addHook('STATS', (irc, source, _command, { stats_type, target }) => {
      const user = irc.users.get(source);
      if (!user || !irc.servers.get(target)?.internal) return;
      const letter = /^[a-z]/i.exec(stats_type)?.[0] ?? '*';
      const report = reports[letter.toLowerCase()];
      if (report && irc.hasPermission(source, report.permissions)) {
        plugin.log.info({ network: irc.name }, `${user.hostmask} used STATS ${letter}`);
        for (const row of report.rows(irc)) irc.proto.numeric(target, report.numeric, source, row);
      } else if (report) {
        const { message } = new NotAuthorizedError(report.permissions);
        plugin.log.warn({ network: irc.name }, `Refused STATS ${letter} to ${user.hostmask}: ${message}`);
        irc.proto.numeric(target, 481, source, [message]);
      }
      irc.proto.numeric(target, 219, source, [letter, 'End of /STATS report']);
    });
  },
});

import { type Irc, type Plugin, TrestleError } from 'trestle-irc';
import { findUsers, type Pattern, type Search } from './search.ts';

const MAX_RESULTS = 200;

function matchesTarget(irc: Irc, pattern: Pattern, target: string): boolean {
  const user = irc.findUser(target);
  if (user) return pattern.matchesUser(user);
  if (/!.*@/.test(target)) return pattern.matchesText(target);
  throw new TrestleError(`${target} is neither someone online nor a nick!ident@host.`);
}

export function addCheckban(plugin: Plugin, search: Search): void {
  const name = `checkban${search.suffix}`;
  plugin.mainBot.addCmd(
    name,
    {
      help: `Lists the users who ${search.matching}.\nTo test one user, give a nick or a nick!ident@host as the target. Use --channel to search one channel. The list ends after 50 users; --maxresults raises that to at most ${MAX_RESULTS}.`,
      args: { pattern: search.kind, target: 'word?' },
      flags: { channel: 'channel', maxresults: 'integer' },
      examples: [`${name} ${search.example}`],
      aliases: search.suffix ? ['crban'] : ['cban', 'trace'],
      ...search.permissions('opercmds.checkban'),
    },
    async (irc, source, _args, { pattern: typed, target, channel, maxresults = 50 }) => {
      irc.checkPermissions(source, 'opercmds.checkban');
      if (maxresults < 1 || maxresults > MAX_RESULTS)
        throw new TrestleError(`--maxresults is from 1 to ${MAX_RESULTS}.`);
      const pattern = search.compile(irc, typed);
      const replyPrivately = (text: string) => irc.reply(text, { private: true });
      if (target !== undefined) {
        const [answer, verb] = matchesTarget(irc, pattern, target) ? ['Yes', 'matches'] : ['No', 'does not match'];
        return replyPrivately(`${answer}, \x02${target}\x02 ${verb} \x02${typed}\x02.`);
      }
      const users = await findUsers(irc, pattern, channel);
      const shown = users.slice(0, maxresults);
      for (const { nick, ident, host, realname, server } of shown)
        replyPrivately(`\x02${nick}\x02 (${ident}@${host}) [${realname}] {\x02${server.name}\x02}`);
      replyPrivately(
        users.length > 0 ? `Matches shown: ${shown.length} of ${users.length}.` : `Nobody matches \x02${typed}\x02.`,
      );
    },
  );
}

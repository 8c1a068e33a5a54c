import { type ModeChange, type Plugin, TrestleError } from 'trestle-irc';
import { MassAction } from './mass-action.ts';
import { findUsers, type Search } from './search.ts';

export function addMassban(plugin: Plugin, search: Search): void {
  const name = `massban${search.suffix}`;
  plugin.mainBot.addCmd(
    name,
    {
      help: `Bans and kicks the members of a channel who ${search.matching}.\nTry the pattern with checkban${search.suffix} first. The command spares you and services. It spares opers too, unless you add --include-opers.\nWith --quiet, it mutes the members instead. With --force, it acts even if another network has claimed the channel.`,
      args: { channel: 'channel', pattern: search.kind, reason: 'words?' },
      flags: { quiet: 'switch', force: 'switch', 'include-opers': 'switch' },
      shortFlags: { q: 'quiet', f: 'force', o: 'include-opers' },
      examples: [`${name} #chat ${search.example} Flooding`],
      aliases: [search.suffix ? 'rban' : 'mban'],
      ...search.permissions('opercmds.massban', { 'opercmds.massban.force': 'for --force' }),
    },
    async (irc, source, _args, { channel, pattern, reason, quiet, force, 'include-opers': includeOpers }) => {
      irc.checkPermissions(source, 'opercmds.massban');
      if (force) irc.checkPermissions(source, 'opercmds.massban.force');
      const action = new MassAction(plugin, irc, source, includeOpers, reason);
      if (!force && !action.claimAllows(channel.name))
        throw new TrestleError(`Another network has claimed ${channel.name}. Get op there, or use --force.`);

      const matches = await findUsers(irc, search.compile(irc, pattern), channel);
      const targets = action.skipExempt(matches).filter(({ uid }) => channel.members.has(uid));
      const changes = targets.flatMap((user): ModeChange[] => [
        // A status would let its holder speak through the ban, or lift it.
        ...Array.from(channel.statusOf(user.uid) ?? '', (letter): ModeChange => [`-${letter}`, user.uid]),
        action.banFor(user, quiet ? 'quiet' : 'ban'),
      ]);
      if (changes.length > 0) irc.proto.mode(action.actor, channel.name, changes);
      if (!quiet) for (const { uid } of targets) irc.proto.kick(action.actor, channel.name, uid, action.reason);
      action.report(
        `${name} ${pattern}`,
        `${quiet ? 'Muted' : 'Banned'} in ${channel.name}: ${targets.length} of ${matches.length} who match.`,
      );
    },
  );
}

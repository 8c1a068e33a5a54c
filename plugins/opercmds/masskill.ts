import { type Plugin, UnsupportedError, type User } from 'trestle-irc';
import { MassAction } from './mass-action.ts';
import { findUsers, type Search } from './search.ts';

const AKILL_SECONDS = 7 * 86_400;

const addressesOf = ({ realhost, ip }: User) => [realhost.toLowerCase(), ip].filter((one) => one && one !== '0.0.0.0');

/**
 * A clone belongs to another network, so it is banned and kicked instead of killed. Returns whether it was kicked
 * anywhere.
 */
function kickbanClone(action: MassAction, clone: User, force: boolean): boolean {
  const { irc, actor, reason } = action;
  const ban = action.banFor(clone, 'ban');
  let kicked = false;
  for (const { name } of [...clone.channels]) {
    if (force || action.claimAllows(name)) {
      irc.proto.mode(actor, name, [ban]);
      irc.proto.kick(actor, name, clone.uid, reason);
      kicked = true;
    } else action.note('Not kicked (claimed channel; see --force-kb)', `${clone.nick} in ${name}`);
  }
  return kicked;
}

/** Bans each host once, except hosts that an exempt user shares. Returns the users whom the bans cover. */
function akillHosts(action: MassAction, users: readonly User[]): Set<User> {
  const { irc, actor, reason } = action;
  const exempt = [...irc.users.values()].filter((user) => !user.internal && action.exemptionOf(user));
  const shared = new Set(exempt.flatMap(addressesOf));
  const hosts = new Set<string>();
  const covered = new Set<User>();
  for (const user of users) {
    const addresses = addressesOf(user);
    const [host] = addresses;
    if (!host) action.note('Killed without a ban (host unknown)', user.nick);
    else if (addresses.some((address) => shared.has(address)))
      action.note('Killed without a ban (same host as you, an oper or a service)', user.nick);
    else {
      hosts.add(host.replace(/^:/, '0:'));
      covered.add(user);
    }
  }
  for (const host of hosts) irc.proto.setServerBan(actor, { host, duration: AKILL_SECONDS, reason });
  return covered;
}

export function addMasskill(plugin: Plugin, search: Search): void {
  const name = `masskill${search.suffix}`;
  plugin.mainBot.addCmd(
    name,
    {
      help: `Disconnects the users who ${search.matching}.\nTry the pattern with checkban${search.suffix} first. The command spares you and services. It spares opers too, unless you add --include-opers.\nWith --akill, it bans their hosts from the network for 7 days.\nIt does not kill a Relay clone, but bans and kicks it from each channel where the claim lets you. With --force-kb, it does so in every channel.`,
      args: { pattern: search.kind, reason: 'words?' },
      flags: { akill: 'switch', 'force-kb': 'switch', 'include-opers': 'switch' },
      shortFlags: { ak: 'akill', f: 'force-kb', o: 'include-opers' },
      examples: [`${name} ${search.example} Flooding`],
      aliases: [search.suffix ? 'rkill' : 'mkill'],
      ...search.permissions('opercmds.masskill', { 'opercmds.masskill.force': 'for --force-kb' }),
    },
    async (irc, source, _args, { pattern, reason, akill, 'force-kb': force, 'include-opers': includeOpers }) => {
      irc.checkPermissions(source, 'opercmds.masskill');
      if (force) irc.checkPermissions(source, 'opercmds.masskill.force');
      const operation = akill ? 'setServerBan' : 'kill';
      if (!irc.supports(operation)) throw new UnsupportedError(irc.name, operation);
      const action = new MassAction(plugin, irc, source, includeOpers, reason);

      const matches = await findUsers(irc, search.compile(irc, pattern));
      const targets = action.skipExempt(matches);
      const locals = targets.filter((user) => !user.origin);
      const banned = akill ? akillHosts(action, locals) : undefined;
      for (const user of locals) if (!banned?.has(user)) irc.proto.kill(action.actor, user.uid, action.reason);
      const kicked = targets.filter((user) => user.origin && kickbanClone(action, user, force));
      action.report(`${name} ${pattern}`, `Removed ${locals.length + kicked.length} of ${matches.length} who match.`);
    },
  );
}

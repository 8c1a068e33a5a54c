import type { Relay } from '../context.ts';
import type { Shared } from '../state/shared.ts';
import { ageOf } from '../sync/merge.ts';
import { openShared, relink } from '../sync/networks.ts';
import { bold, Caller, localOrRemote, type Place, refuse } from './places.ts';

const FORCE_FLAGS = ['-f', '--force', '--force-ts'];
const LINK_USAGE = '<network> <channel> [<local channel>] [--force-ts]';

const admits = ({ record }: Shared, network: string) =>
  record.whitelist ? record.allowed.includes(network) : !record.denied.includes(network);

const without = ({ record }: Shared, network: string) => ({
  links: record.links.filter((link) => link.network !== network),
  ignores: record.ignores.filter((ignore) => ignore.network !== network),
});

/** The network of a channel that is to become part of a relay. */
function checkFree(relay: Relay, caller: Caller, place: Place) {
  const { network, channel, label } = place;
  const site = relay.siteOf(network) ?? refuse(`The network ${network} is not connected.`);
  if (site.irc.byteLength(channel) > site.irc.limits.channelLength) refuse(`${label} is too long for a channel name.`);
  const illegal = [...channel].find((char) => !site.irc.limits.channelChars.test(char));
  if (illegal) refuse(`A channel name on ${network} cannot hold ${JSON.stringify(illegal)}.`);
  if (!site.hostsClones && caller.isOn(network) && !site.irc.channels.has(channel))
    refuse(
      `The bot is not in ${label}. Add it to this network's channels, or name it as ${network}${channel} on a linked network.`,
    );
  caller.requireMember(place);
  if (caller.find(place)) refuse(`${label} is already part of a relay.`);
  return site;
}

/** Linking an older channel takes the statuses and modes of everyone else, so it must be forced. */
function checkAge(relay: Relay, shared: Shared, local: Place): void {
  const advice = 'or use --force-ts if you may';
  const { home, agreed } = shared;
  if (!home.isLive()) refuse(`The network ${home.network} is not connected. Try again when it is, ${advice}.`);
  if (!home.channel) refuse(`${bold(home.label)} is empty. Try again when someone is in it, ${advice}.`);
  const site = relay.siteOf(local.network);
  const channel = site?.hostsClones ? site.irc.channels.get(local.channel) : undefined;
  const ts = channel && ageOf(channel, relay.plugin.now());
  if (ts !== undefined && ts < (agreed.ts ?? 0))
    refuse(
      `${local.label} is older than ${bold(home.label)}, and would take it over. Empty it first, link another channel, ${advice}.`,
    );
}

function link(relay: Relay, caller: Caller, args: readonly string[]): void {
  const words = args.filter((word) => !FORCE_FLAGS.includes(word));
  const forced = words.length < args.length;
  const [first = '', ...rest] = words;
  const [homeWord, localWord, extra] = first.includes('#') ? words : [first + (rest[0] ?? ''), ...rest.slice(1)];
  if (!homeWord?.includes('#') || extra !== undefined) refuse(`Usage: link ${LINK_USAGE}`);
  const home = caller.place(homeWord);
  const local = caller.place(localWord ?? home.channel);
  caller.authorize('link', local.network);
  if (forced) caller.irc.checkPermissions(caller.uid, ['relay.link.force_ts', 'relay.link.force']);
  if (home.network === local.network) refuse('Two channels of one network cannot be linked.');
  const site = checkFree(relay, caller, local);
  if (!site.hostsClones && caller.isOn(site.name) && !site.irc.channels.get(local.channel)?.hasRank(caller.uid, 'op'))
    refuse(`You must be an op in ${local.label}.`);
  const end = caller.end(home);
  const { shared } = end;
  if (!end.isHome) refuse(`${home.label} is itself linked. Link to its home, ${bold(shared.home.label)}.`);
  if (!admits(shared, local.network)) {
    relay.plugin.log.warn({ network: caller.irc.name }, `The link ACL of ${end.label} refused ${caller.hostmask}`);
    refuse(`${home.label} is not open to links from ${local.network}.`);
  }
  const taken = shared.endOn(local.network);
  if (taken) refuse(`${home.label} is already linked to ${local.network}, as ${bold(taken.name)}.`);
  if (!forced) checkAge(relay, shared, local);
  const channel = site.irc.channels.get(local.channel)?.name ?? local.channel;
  relink(relay, new Map([[shared, { links: [...shared.record.links, { network: local.network, channel }] }]]));
  caller.done(
    `linked ${local.network}${channel} to ${end.label}${forced ? ' by force' : ''}`,
    `${local.label} is linked to ${home.label}.`,
  );
}

export function addLinkCommands(relay: Relay): void {
  const { bot, table, plugin } = relay;

  bot.addCmd(
    'create',
    {
      help: 'Opens a channel that you are in to links from other networks.\nThis network becomes its home.',
      handlerPermissions: localOrRemote('create'),
      args: { channel: 'word' },
      examples: ['create #chat'],
      featured: true,
    },
    (irc, source, _args, { channel: word }) => {
      const caller = new Caller(relay, irc, source);
      const place = caller.place(word);
      caller.authorize('create', place.network);
      const site = checkFree(relay, caller, place);
      if (!site.hostsClones) refuse(`${site.name} is not linked as a server, so it cannot be the home of a relay.`);
      const channel = site.irc.channels.get(place.channel);
      const { enable_default_claim, linkacl_use_whitelist } = site.config;
      const shared = table.create({
        network: site.name,
        channel: channel?.name ?? place.channel,
        claim: enable_default_claim ? [site.name] : [],
        whitelist: linkacl_use_whitelist,
        creator: caller.hostmask,
        created: Math.floor(plugin.now() / 1000),
        secret: channel && (channel.hasMode('secret') || channel.hasMode('private')),
      });
      openShared(relay, shared);
      caller.done(`created ${shared.home.label}`, `Other networks can now use: link ${site.name} ${shared.home.name}`);
    },
  );

  bot.addCmd(
    'destroy',
    {
      help: 'Ends a relay, and delinks all its leaves.',
      handlerPermissions: localOrRemote('destroy'),
      usage: '[<home network>] <channel>',
      args: { channel: 'word', last: 'word?' },
      examples: ['destroy #chat', 'destroy alpha #chat'],
      featured: true,
    },
    (irc, source, _args, { channel, last = '' }) => {
      const caller = new Caller(relay, irc, source);
      const place = last ? caller.place(last, caller.network(channel)) : caller.place(channel);
      caller.authorize('destroy', place.network);
      const shared = caller.owned(place);
      relink(relay, new Map([[shared, undefined]]));
      caller.done(`destroyed ${shared.home.label}`, `${place.label} is no longer relayed.`);
    },
  );

  bot.addCmd(
    'link',
    {
      help: 'Links a channel that you are in to a relay of another network.\nBy default the local channel has the same name. If it is newer, it takes the modes, statuses and topic of the relay. With --force-ts it is linked even if it is older, or if home is down or empty.',
      handlerPermissions: { ...localOrRemote('link'), 'relay.link.force_ts': 'to use --force-ts' },
      usage: `${LINK_USAGE} | <network#channel> [<local channel>] [--force-ts]`,
      args: { channel: 'words' },
      examples: ['link alpha #chat', 'link alpha #chat #alpha-chat', 'link alpha#chat gamma#chat'],
      featured: true,
    },
    (irc, source, args) => link(relay, new Caller(relay, irc, source), args),
  );

  bot.addCmd(
    'delink',
    {
      help: 'Takes a channel out of its relay.\nOn the home network, name the leaf to remove.',
      handlerPermissions: localOrRemote('delink'),
      args: { channel: 'word', network: 'word?' },
      examples: ['delink #chat', 'delink #chat beta'],
      featured: true,
    },
    (irc, source, _args, { channel, network }) => {
      const caller = new Caller(relay, irc, source);
      const place = caller.place(channel);
      caller.authorize('delink', place.network);
      const end = caller.end(place);
      if (end.isHome && !network)
        refuse(`This is the home of ${place.label}. Name the network to delink, or use destroy.`);
      const leaf = network ? caller.owned(place).endOn(caller.network(network)) : end;
      if (!leaf || leaf.isHome) refuse(`${network} is not a leaf of ${place.label}.`);
      relink(relay, new Map([[end.shared, without(end.shared, leaf.network)]]));
      caller.done(`delinked ${leaf.label} from ${end.shared.home.label}`, `${bold(leaf.label)} is no longer linked.`);
    },
  );

  bot.addCmd(
    'purge',
    {
      help: "Destroys a network's relays, and removes its links to the others.\nThe network may be down, or gone from the config.",
      args: { network: 'word' },
      permission: 'relay.purge',
    },
    (irc, source, _args, { network: word }) => {
      const caller = new Caller(relay, irc, source);
      const network = caller.network(word);
      const ends = table.endsOn(network);
      if (ends.length === 0) refuse(`${network} is in no relay.`);
      relink(relay, new Map(ends.map(({ shared, isHome }) => [shared, isHome ? undefined : without(shared, network)])));
      const homes = ends.filter(({ isHome }) => isHome).length;
      caller.done(
        `purged ${network}`,
        `Relays of ${network} destroyed: ${homes}. Links removed: ${ends.length - homes}.`,
      );
    },
  );
}

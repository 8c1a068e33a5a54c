import type { Relay } from '../context.ts';
import { gapsOf } from '../events/rules.ts';
import type { SharedChannel } from '../state/channels.ts';
import { applyLinkChanges, attachChannels } from '../sync/networks.ts';
import { bold, Caller, type ChannelRef, localOrRemote, refuse } from './caller.ts';

const FORCE_FLAGS = ['-f', '--force', '--force-ts'];
const LINK_USAGE = '<network> <channel> [<local channel>] [--force-ts]';

const linkAclAllows = ({ record }: SharedChannel, network: string) =>
  record.whitelist ? record.allowed.includes(network) : !record.denied.includes(network);

const withoutNetwork = ({ record }: SharedChannel, network: string) => ({
  links: record.links.filter((link) => link.network !== network),
  ignores: record.ignores.filter((ignore) => ignore.network !== network),
});

/** Refuses a channel that the caller cannot add to a relay. Otherwise returns the channel's network. */
function requireUnlinked(relay: Relay, caller: Caller, ref: ChannelRef) {
  const { network: networkName, channel, label } = ref;
  const network = relay.liveNetwork(networkName) ?? refuse(`The network ${networkName} is not connected.`);
  const whyInvalid = network.irc.whyInvalidChannelName(channel);
  if (whyInvalid) refuse(`${whyInvalid}.`);
  const { irc } = network;
  const rooms = irc.chat?.rooms;
  if (rooms && !rooms.some((room) => irc.toLower(room) === irc.toLower(channel)))
    refuse(`${networkName} has no room ${channel}. Add it to that network's rooms in the config, and rehash.`);
  // Only the operator can list a room, and a chat service shows neither its silent members nor its admins.
  const needsOp = !network.hostsClones && !rooms && caller.isOn(networkName);
  if (needsOp && !irc.channels.has(channel))
    refuse(
      `The bot is not in ${label}. Add it to this network's channels, or name it as ${networkName}${channel} on a linked network.`,
    );
  if (!rooms) caller.requireMember(ref);
  if (needsOp && !irc.channels.get(channel)?.hasRank(caller.uid, 'op')) refuse(`You must be an op in ${label}.`);
  if (caller.find(ref)) refuse(`${label} is already part of a relay.`);
  return network;
}

/** Refuses a link that could take over the shared channel, as an older channel wipes everyone else's modes. */
function requireNotOlder(relay: Relay, shared: SharedChannel, local: ChannelRef): void {
  const advice = 'or use --force-ts if you may';
  const { home, state } = shared;
  if (!home.isLive()) refuse(`The network ${home.networkName} is not connected. Try again when it is, ${advice}.`);
  if (!home.channel) refuse(`${bold(home.label)} is empty. Try again when someone is in it, ${advice}.`);
  const network = relay.liveNetwork(local.network);
  const channel = network?.hostsClones ? network.irc.channels.get(local.channel) : undefined;
  if (channel && network?.irc.isPlausibleTimestamp(channel.ts) && channel.ts < (state.ts ?? 0))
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
  const home = caller.parseChannel(homeWord);
  const local = caller.parseChannel(localWord ?? home.channel);
  caller.authorize('link', local.network);
  if (forced) caller.irc.checkPermissions(caller.uid, ['relay.link.force_ts', 'relay.link.force']);
  if (home.network === local.network) refuse('Two channels of one network cannot be linked.');
  const network = requireUnlinked(relay, caller, local);
  const linked = caller.requireLinked(home);
  const { shared } = linked;
  if (!linked.isHome) refuse(`${home.label} is itself linked. Link to its home, ${bold(shared.home.label)}.`);
  if (!linkAclAllows(shared, local.network)) {
    relay.plugin.log.warn({ network: caller.irc.name }, `The link ACL of ${linked.label} refused ${caller.hostmask}`);
    refuse(`${home.label} is not open to links from ${local.network}.`);
  }
  const taken = shared.channelOn(local.network);
  if (taken) refuse(`${home.label} is already linked to ${local.network}, as ${bold(taken.name)}.`);
  if (!forced) requireNotOlder(relay, shared, local);
  const channel = network.irc.channels.get(local.channel)?.name ?? local.channel;
  applyLinkChanges(
    relay,
    new Map([[shared, { links: [...shared.record.links, { network: local.network, channel }] }]]),
  );
  for (const { label, network: there, name } of shared.liveChannels()) {
    const { reason } =
      there.irc.wantedChannels.find((wanted) => there.irc.toLower(wanted.name) === there.irc.toLower(name)) ?? {};
    if (reason) caller.irc.reply(`The bot is not in ${bold(label)} yet: ${reason}`);
  }
  for (const gap of gapsOf(shared, caller)) caller.irc.reply(gap);
  caller.logAndConfirm(
    `linked ${local.network}${channel} to ${linked.label}${forced ? ' by force' : ''}`,
    `${local.label} is linked to ${home.label}.`,
  );
}

export function addLinkCommands(relay: Relay): void {
  const { bot, table, plugin } = relay;

  bot.addCmd(
    'create',
    {
      help: 'Offers a channel to the other networks, which can then link to it.\nYou must be in the channel. This network becomes its home, and the networks that link to it are its leaves.',
      handlerPermissions: localOrRemote('create'),
      args: { channel: 'word' },
      examples: ['create #chat'],
      featured: true,
    },
    (irc, source, _args, { channel: word }) => {
      const caller = new Caller(relay, irc, source);
      const ref = caller.parseChannel(word);
      caller.authorize('create', ref.network);
      const network = requireUnlinked(relay, caller, ref);
      const channel = network.irc.channels.get(ref.channel);
      const { enable_default_claim, linkacl_use_whitelist } = network.config;
      const shared = table.create({
        network: network.name,
        channel: channel?.name ?? ref.channel,
        // A claim by a bot connection would undo the ops that the leaves' services give, and could give none itself.
        claim: enable_default_claim && network.hostsClones ? [network.name] : [],
        whitelist: linkacl_use_whitelist,
        creator: caller.hostmask,
        created: Math.floor(plugin.now() / 1000),
        secret: channel && (channel.hasMode('secret') || channel.hasMode('private')),
      });
      attachChannels(relay, shared);
      caller.logAndConfirm(
        `created ${shared.home.label}`,
        `Other networks can now use: link ${network.name} ${shared.home.name}`,
      );
    },
  );

  bot.addCmd(
    'destroy',
    {
      help: "Stops sharing a channel, and delinks all the networks that have linked to it.\nUse it on the channel's home network. Each network keeps its own channel and users.",
      handlerPermissions: localOrRemote('destroy'),
      usage: '[<home network>] <channel>',
      args: { channel: 'word', homeChannel: 'word?' },
      examples: ['destroy #chat', 'destroy alpha #chat'],
      featured: true,
    },
    (irc, source, _args, { channel, homeChannel }) => {
      const caller = new Caller(relay, irc, source);
      const ref = homeChannel
        ? caller.parseChannel(homeChannel, caller.parseNetwork(channel))
        : caller.parseChannel(channel);
      caller.authorize('destroy', ref.network);
      const shared = caller.requireHome(ref);
      applyLinkChanges(relay, new Map([[shared, undefined]]));
      caller.logAndConfirm(`destroyed ${shared.home.label}`, `${ref.label} is no longer relayed.`);
    },
  );

  bot.addCmd(
    'link',
    {
      help: "Links a channel of this network to one that another network has offered with create.\nYou must be in the local channel, which has the same name unless you give another. If it is newer than the shared channel, it takes that channel's modes, statuses and topic.\nAn older channel would impose its own on every network, so it needs --force-ts. You also need that flag while the home network is down or its channel is empty.",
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
      help: "Ends one network's link to a shared channel.\nOn a network that has linked to the channel, give only the channel. On its home network, also name the network to remove.",
      handlerPermissions: localOrRemote('delink'),
      args: { channel: 'word', network: 'word?' },
      examples: ['delink #chat', 'delink #chat beta'],
      featured: true,
    },
    (irc, source, _args, { channel, network: networkName }) => {
      const caller = new Caller(relay, irc, source);
      const ref = caller.parseChannel(channel);
      caller.authorize('delink', ref.network);
      const linked = caller.requireLinked(ref);
      if (linked.isHome && !networkName)
        refuse(`This is the home of ${ref.label}. Name the network to delink, or use destroy.`);
      const leaf = networkName ? caller.requireHome(ref).channelOn(caller.parseNetwork(networkName)) : linked;
      if (!leaf || leaf.isHome) refuse(`${networkName} is not a leaf of ${ref.label}.`);
      applyLinkChanges(relay, new Map([[linked.shared, withoutNetwork(linked.shared, leaf.networkName)]]));
      caller.logAndConfirm(
        `delinked ${leaf.label} from ${linked.shared.home.label}`,
        `${bold(leaf.label)} is no longer linked.`,
      );
    },
  );

  bot.addCmd(
    'purge',
    {
      help: 'Takes a network out of all its shared channels.\nThe channels whose home it is are no longer shared, and its links to the others are removed. The network may be down, or gone from the config.',
      args: { network: 'word' },
      permission: 'relay.purge',
    },
    (irc, source, _args, { network: word }) => {
      const caller = new Caller(relay, irc, source);
      const networkName = caller.parseNetwork(word);
      const channels = table.channelsOn(networkName);
      if (channels.length === 0) refuse(`${networkName} is in no relay.`);
      applyLinkChanges(
        relay,
        new Map(
          channels.map(({ shared, isHome }) => [shared, isHome ? undefined : withoutNetwork(shared, networkName)]),
        ),
      );
      const homes = channels.filter(({ isHome }) => isHome).length;
      caller.logAndConfirm(
        `purged ${networkName}`,
        `Relays of ${networkName} destroyed: ${homes}. Links removed: ${channels.length - homes}.`,
      );
    },
  );
}

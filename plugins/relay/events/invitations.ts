import { isNetworkService } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { rulesAbout } from '../policy/ban-lists.ts';
import { isHiddenFrom } from '../policy/ignores.ts';
import { whySilenced } from '../policy/rules.ts';
import { isRealUser } from '../state/network.ts';

export function addInvitationHooks(relay: Relay): void {
  const { plugin } = relay;

  plugin.addHook('INVITE', (irc, source, _command, { target, channel }) => {
    const network = relay.liveNetwork(irc.name);
    const invited = network?.cloneWithUid(target);
    const user = irc.users.get(source);
    if (!network || !invited?.home.hostsClones || !isRealUser(user)) return;
    const { home } = invited;
    const from = relay.liveChannel(irc, channel);
    const to = from?.shared.channelOn(home.name);
    const clone = from && to && !isHiddenFrom(relay, from, user, to) && home.cloneOf(user);
    if (clone && to.channel) {
      relay.attempt(home, `invite to ${to.name}`, () =>
        home.irc.proto.invite(clone.user.uid, invited.real.uid, to.name),
      );
    } else if (!isNetworkService(irc, user)) {
      const why = to
        ? `you are in no channel that is shared with ${home.name}`
        : `${channel} is not shared with ${home.name}`;
      relay.notice(network, user, `${invited.nick} was not invited: ${why}.`);
    }
  });

  plugin.addHook('KNOCK', (irc, source, _command, { channel, text }) => {
    const from = relay.liveChannel(irc, channel);
    const user = irc.users.get(source);
    if (!from || !isRealUser(user)) return;
    from.shared.activity.record('knock', plugin.now());
    // Not every IRCd keeps a banned user from knocking, so all the bans count here.
    if (whySilenced(relay, from, user, rulesAbout(relay, from, user))) return;
    for (const to of from.shared.writableChannels()) {
      const { network } = to;
      if (to === from || !to.channel || isHiddenFrom(relay, from, user, to)) continue;
      const clone = network.cloneOf(user);
      const symbol = (network.irc.channelModes.get('halfop') ?? network.irc.channelModes.get('op'))?.prefix;
      relay.attempt(network, `knock on ${to.name}`, () => {
        if (clone && network.irc.supports('knock')) network.irc.proto.knock(clone.user.uid, to.name, text);
        else if (symbol && network.irc.supports('statusMessages')) {
          const note = `${user.nick} of ${irc.name} knocks${clone ? '' : ', and can be invited only from there'}`;
          relay.bot.notice(network.irc, symbol + to.name, text ? `${note}: ${text}` : `${note}.`);
        }
      });
    }
  });
}

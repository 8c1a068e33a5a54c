import type { Relay } from '../context.ts';
import { isKeptOut } from '../policy/ignores.ts';
import { isService } from '../policy/trust.ts';
import { isReal } from '../state/site.ts';

export function followInvitations(relay: Relay): void {
  const { plugin } = relay;

  plugin.addHook('INVITE', (irc, source, _command, { target, channel }) => {
    const site = relay.siteOf(irc.name);
    const guest = site?.cloneWithUid(target);
    const user = irc.users.get(source);
    if (!site || !guest?.home.hostsClones || !isReal(user)) return;
    const { home } = guest;
    const from = relay.endAt(irc, channel);
    const to = from?.shared.endOn(home.name);
    const clone = from && to && !isKeptOut(relay, from, user, to) && home.cloneOf(user);
    if (clone && to.channel) {
      relay.attempt(home, `invite to ${to.name}`, () => home.irc.proto.invite(clone.user.uid, guest.real.uid, to.name));
    } else if (!isService(irc, user)) {
      const why = to
        ? `you are in no channel that is shared with ${home.name}`
        : `${channel} is not shared with ${home.name}`;
      relay.tell(site, user, `${guest.nick} was not invited: ${why}.`);
    }
  });

  plugin.addHook('KNOCK', (irc, source, _command, { channel, text }) => {
    const from = relay.endAt(irc, channel);
    const user = irc.users.get(source);
    if (!from || !isReal(user)) return;
    for (const to of from.shared.mirrors()) {
      const { site } = to;
      if (to === from || !to.channel || isKeptOut(relay, from, user, to)) continue;
      const clone = site.cloneOf(user);
      const symbol = (site.irc.channelModes.get('halfop') ?? site.irc.channelModes.get('op'))?.prefix;
      relay.attempt(site, `knock on ${to.name}`, () => {
        if (clone && site.irc.supports('knock')) site.irc.proto.knock(clone.user.uid, to.name, text);
        else if (symbol && site.irc.supports('statusMessages')) {
          const note = `${user.nick} of ${irc.name} knocks${clone ? '' : ', and can be invited only from there'}`;
          relay.bot.notice(site.irc, symbol + to.name, text ? `${note}: ${text}` : `${note}.`);
        }
      });
    }
  });
}

import type { WhoisHandler, WhoisLine } from 'trestle-irc';
import type { Relay } from './context.ts';

export const whoisHandler =
  (relay: Relay): WhoisHandler =>
  (irc, source, target) => {
    const clone = relay.liveNetwork(irc.name)?.cloneWithUid(target);
    if (!clone) return undefined;
    const { real, home } = clone;
    const { netname } = home.irc;
    // The config of the user's own network decides what other networks see.
    const { whois_show_accounts, whois_show_server } = home.config;
    const shows = (audience: string) => audience === 'all' || (audience === 'opers' && irc.users.get(source)?.isOper);
    const lines: WhoisLine[] = [[320, `is a relayed user. Home network: ${netname}; home nick: ${real.nick}`]];
    if (real.servicesAccount && shows(whois_show_accounts))
      lines.push([330, real.servicesAccount.replace(/^:|\s/g, '_'), `is logged in on ${netname} as`]);
    if (shows(whois_show_server)) lines.push([320, `is connected to ${real.server.name} (${real.server.description})`]);
    return lines;
  };

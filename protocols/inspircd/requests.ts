import { type Row, row } from 'trestle-irc/protocol';
import type { InspircdLink } from './config.ts';

/** The commands that InspIRCd hands to the target's server. Most arrive inside ENCAP. */
export function requestRows(link: InspircdLink): Record<string, Row> {
  const { requests } = link;

  const part = row('anyOrGone', 2, (source, [target, channels, text = '']) =>
    requests.part(source, link.user(target), channels, text),
  );
  const join = row('any', 2, (source, [target, channels]) => requests.join(source, link.user(target), channels));
  const refusal = (request: string) =>
    row('any', 1, (source, [target]) => requests.refuse(source, link.user(target), request));

  // Services may add the timestamp of the nick that they mean, in case it has changed since.
  const nick = row('any', 2, (source, [target, newNick, , nickTs]) => {
    const user = link.user(target);
    if (nickTs === undefined || link.timestamp(nickTs) === user.linkTs) requests.nick(source, user, newNick);
  });

  return {
    SAPART: part,
    SVSPART: part,
    // InspIRCd 3 names the user first, and InspIRCd 4 the channel.
    REMOVE: row('anyOrGone', 2, (source, [first, second, text = '']) => {
      const [channel, target] = link.isChannel(first) ? [first, second] : [second, first];
      requests.part(source, link.user(target), channel, text);
    }),
    SAKICK: row('anyOrGone', 2, (source, [channel, target, text = 'SAKICK']) =>
      requests.kick(source, link.user(target), link.channel(channel), text),
    ),
    SAQUIT: row('anyOrGone', 2, (source, [target, reason]) => requests.quit(source, link.user(target), reason)),

    // Each server removes its own members, and spares its opers. A clone only looks like an oper.
    CLEARCHAN: row('anyOrGone', 1, (source, [name, method = 'KILL', text = `Clearing ${name}`]) => {
      const channel = link.channel(name);
      for (const user of Array.from(channel.members.keys(), (uid) => link.user(uid))) {
        if (user.isOper && !user.origin) continue;
        if (method.toUpperCase() === 'KICK') requests.kick(source, user, channel, text);
        else requests.quit(source, user, text);
      }
    }),

    SAJOIN: row('any', 1, (source, params, line) => params.length > 1 && join.run(source, params, line)),
    // The third parameter may be the channel's key.
    SVSJOIN: { ...join, redact: (params) => params.slice(0, 2) },
    SANICK: nick,
    SVSNICK: nick,
    NICKLOCK: nick,
    NICKUNLOCK: refusal('unlock its nick'),
    UNINVITE: refusal('give up an invitation'),
    SVSOPER: refusal('become an oper'),
  };
}

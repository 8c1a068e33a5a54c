import { type Link, type Row, row } from 'trestle-irc/protocol';

/** The commands that UnrealIRCd hands to the target's server. */
export function requestRows(link: Link): Record<string, Row> {
  const { requests } = link;

  const part = row('anyOrGone', 2, (source, [target, channels, text = '']) =>
    requests.part(source, link.user(target), channels, text),
  );
  // SAJOIN may put a status symbol before a channel.
  const join = row('any', 2, (source, [target, channels]) =>
    requests.join(source, link.user(target), channels.replace(/(?<=^|,)[~&@%+](?=#)/g, '')),
  );

  return {
    SAPART: part,
    SVSPART: part,
    SAJOIN: join,
    // The third parameter may be the channel's key.
    SVSJOIN: { ...join, redact: (params) => params.slice(0, 2) },
    SVSNICK: row('any', 2, (source, [target, nick]) => requests.nick(source, link.user(target), nick)),
    SVSO: row('any', 1, (source, [target]) => requests.refuse(source, link.user(target), 'become an oper')),
    TEMPSHUN: row('any', 1, (source, [target]) => {
      if (!target.startsWith('-')) requests.refuse(source, link.user(target.replace(/^\+/, '')), 'be shunned');
    }),
  };
}

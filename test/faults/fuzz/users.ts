// What ordinary users can make of a recorded link: it keeps its form, and all that they choose is odd.
import { damage, oddText, oddWord } from './mutate.ts';

/** What the people in the recordings chose. */
export const NICKS = ['alice', 'Bob', 'carol', 'dave', 'erin', 'frank', 'gina', 'lena', 'Franklin', 'BOB'];
const IDENTS = ['bobby', '~bobby', 'newident'];
const CHANNELS = ['#door', '#older', '#new', '#second', '#empty'];
const ARGUMENTS = ['sesame', 'hubkey', 'lobbykey', 'troll!*@*', '*!*@bad.example', 'hubban!*@*', '*!*@192.0.2.0/24'];

/** Lines that end in a user's own text, by name and by P10's token. */
const ENDS_IN_TEXT =
  /^(?:@\S+ )?\S+ (?:PRIVMSG|NOTICE|SQUERY|F?TOPIC|TB|TBURST|AWAY|QUIT|PART|KICK|KNOCK|E?UID|FNAME|SETNAME|[POTAQLK])(?= )/;
const MESSAGE = / (PRIVMSG|NOTICE|[PO]) /;
const MAX_TOPIC = 300;
const CLIENT_TAGS = ['+draft/reply', '+typing', '+draft/react', '+__proto__', '+example.org/x', '+'];

const COMMANDS = [
  ...['help', 'help setacc', 'list', 'list relay', 'status', 'showuser alice', 'showchan #lobby', 'shownet', 'echo hi'],
  ...[
    'identify admin secret',
    'logout',
    'linked',
    'linked a',
    'showuser Trestle',
    'rehash',
    'create #new',
    'claim #lobby',
  ],
  ...['link a #lobby #new', 'linkacl list #lobby', 'modedelta #lobby', 'chandesc #lobby words', 'listacc #lobby'],
  ...['setacc #lobby *!*@* v', 'setacc #new $and:($account+!$ircop) o', 'setacc b#lobby $channel:#door:op v'],
  ...['setacc #door *!*@127.0.0.0/8 b', 'delacc #lobby 1,2-3', 'syncacc #lobby', 'clearacc #door', 'clearacc #new'],
];

export const oddCommand = (random) =>
  (random.chance(0.2) ? random.pick(COMMANDS) : damage(random, random.pick(COMMANDS), COMMANDS))
    .replace(/[\r\n\0]/g, '')
    .slice(0, 400);

/** Returns a function that rewrites the lines of one link, with the same new name for each old one throughout. */
export function asUsersWould(random) {
  const { chance, below, pick } = random;
  const without = (forbidden, length) => oddWord(random).replace(forbidden, '_').slice(0, length);
  const choices = [
    // Wider than any IRCd's default, since they can all be set up to allow more.
    [NICKS, () => without(/^[^A-}\x80-\xff]|[\0-,.:-@\x7f]/g, 30)],
    [IDENTS, () => without(/^:|[!@]/g, 12)],
    [CHANNELS, () => `#${without(/,/g, 60)}`],
    [ARGUMENTS, () => without(/^:/, 200)],
  ];
  const renamed = new Map();
  for (const [names, choose] of choices)
    for (const name of names) {
      const choice = choose();
      if (chance(0.5) && ![...renamed.values()].includes(choice)) renamed.set(name, choice);
    }
  const rename = (word) => {
    const [, mark, name, rest] = /^([:@+%&"']*)([^!]*)(.*)$/s.exec(word);
    return renamed.get(word) ?? mark + (renamed.get(name + rest) ?? (renamed.get(name) ?? name) + rest);
  };

  return (recorded) => {
    const colon = recorded.indexOf(' :', recorded.startsWith('@') ? recorded.indexOf(' ') + 1 : 0);
    const replacesText = colon > 0 && ENDS_IN_TEXT.test(recorded) && chance(0.7);
    const kept = replacesText ? recorded.slice(0, colon) : recorded;
    const line =
      kept.split(' ').map(rename).join(' ') +
      (replacesText ? ` :${oddText(random).slice(0, MESSAGE.test(recorded) ? undefined : MAX_TOPIC)}` : '');
    if (!/^@\S+ \S+ (PRIVMSG|NOTICE|TAGMSG) /.test(line) || chance(0.5)) return line;
    const value = oddWord(random).replaceAll(';', '\\:');
    return `@${pick(CLIENT_TAGS)}=${value.repeat(1 + below(12))};${line.slice(1)}`;
  };
}

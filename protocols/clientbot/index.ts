import {
  type BotConnection,
  defineBotProtocol,
  formatLine,
  formatModes,
  type ModeChange,
  parseLine,
  type User,
} from 'trestle-irc/protocol';
import { options } from './config.ts';
import { Outbox } from './outbox.ts';
import { Registration } from './registration.ts';
import { Tracker } from './tracker.ts';

export default defineBotProtocol({
  name: 'clientbot',
  config: options,
  create(link): BotConnection {
    const write = link.openLines(
      () => registration.start(),
      (text) => {
        const line = parseLine(text);
        outbox.heard(line);
        registration.handle(line, text);
        if (link.self) tracker.handle(line);
      },
    );
    const outbox = new Outbox(link, write);
    const registration = new Registration(link, outbox);
    const tracker = new Tracker(link, outbox, (capability) => registration.has(capability));
    const send = (command: string, params: string[], text?: string) =>
      outbox.send(formatLine('', command, params, text));

    /** A line may wait long enough for a nick to change hands, so it is spelled when it leaves. */
    function about(user: User, spell: (nick: string) => string): () => string | undefined {
      // A stranger is forgotten after a while, without having left.
      const stranger = user.channels.size === 0;
      return () => (link.users.has(user.uid) || (stranger && !link.findUser(user.nick)) ? spell(user.nick) : undefined);
    }

    function poll(): void {
      if (link.self) {
        registration.regainNick();
        tracker.refresh();
        if (link.config.always_autorejoin) link.retryJoins();
      }
      link.after(link.config.pingfreq, poll);
    }
    link.after(link.config.pingfreq, poll);

    return {
      message(target, text, { notice, status }) {
        const spell = (name: string) => formatLine('', notice ? 'NOTICE' : 'PRIVMSG', [name], text);
        if ('nick' in target) outbox.say(target.nick, about(target, spell));
        else outbox.say(status + target.name, spell(status + target.name));
      },
      mode(target, changes) {
        const spell = ([mode, argument]: ModeChange): ModeChange[] => {
          if ('nick' in target) return [[mode, argument]];
          const { kind, letter = '' } = link.channelModes.get(mode.slice(1)) ?? {};
          // Some servers lift a key only for one who knows it.
          if (kind === 'param' && argument === '*') return [[mode, target.modeArgument(letter) ?? argument]];
          if (kind !== 'status') return [[mode, argument]];
          const nick = link.users.get(argument ?? '')?.nick;
          return nick ? [[mode, nick]] : [];
        };
        const perLine = Math.min(link.limits.modesPerLine, 4);
        const longest = Math.max(...changes.flatMap(spell).map(([, argument]) => link.byteLength(argument ?? '')));
        const size = longest * perLine > 300 ? 1 : perLine;
        for (let i = 0; i < changes.length; i += size) {
          const some = changes.slice(i, i + size);
          outbox.send(() => {
            const spelled = some.flatMap(spell);
            const name = 'nick' in target ? target.nick : target.name;
            return spelled.length > 0 ? formatLine('', 'MODE', [name, ...formatModes(spelled)]) : undefined;
          });
        }
      },
      join: (channel) => send('JOIN', [channel]),
      part: (channel, text) => send('PART', [channel.name], text || undefined),
      kick: (channel, target, text) =>
        outbox.send(about(target, (nick) => formatLine('', 'KICK', [channel.name, nick], text))),
      topic: (channel, text) => send('TOPIC', [channel.name], text),
      nick: (nick) => registration.changeNick(nick),
      invite: (target, channel) => outbox.send(about(target, (nick) => formatLine('', 'INVITE', [nick, channel.name]))),
      away: (text) => send('AWAY', [], text || undefined),
      raw: (line) => outbox.send(line),
      close(farewell) {
        if (farewell !== undefined && link.self) write(formatLine('', 'QUIT', [], farewell));
      },
    };
  },
});

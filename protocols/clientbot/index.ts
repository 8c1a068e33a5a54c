import {
  type BotConnection,
  defineBotProtocol,
  formatLine,
  formatModes,
  type ModeChange,
  parseLine,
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
        const name = 'nick' in target ? target.nick : status + target.name;
        outbox.say(name, formatLine('', notice ? 'NOTICE' : 'PRIVMSG', [name], text));
      },
      mode(target, changes) {
        const spelled = changes.map(([mode, argument]): ModeChange => {
          if ('nick' in target) return [mode, argument];
          const { kind, letter = '' } = link.channelModes.get(mode.slice(1)) ?? {};
          // Some servers lift a key only for one who knows it.
          if (kind === 'param' && argument === '*') return [mode, target.modeArgument(letter) ?? argument];
          return [mode, kind === 'status' ? (link.users.get(argument ?? '')?.nick ?? argument) : argument];
        });
        const name = 'nick' in target ? target.nick : target.name;
        const perLine = Math.min(link.limits.modesPerLine, 4);
        const longest = Math.max(...spelled.map(([, argument]) => link.byteLength(argument ?? '')));
        const size = longest * perLine > 300 ? 1 : perLine;
        for (let i = 0; i < spelled.length; i += size) send('MODE', [name, ...formatModes(spelled.slice(i, i + size))]);
      },
      join: (channel) => send('JOIN', [channel]),
      part: (channel, text) => send('PART', [channel.name], text || undefined),
      kick: (channel, target, text) => send('KICK', [channel.name, target.nick], text),
      topic: (channel, text) => send('TOPIC', [channel.name], text),
      nick: (nick) => registration.changeNick(nick),
      invite: (target, channel) => send('INVITE', [target.nick, channel.name]),
      away: (text) => send('AWAY', [], text || undefined),
      raw: (line) => outbox.send(line),
      close(farewell) {
        if (farewell !== undefined && link.self) write(formatLine('', 'QUIT', [], farewell));
      },
    };
  },
});

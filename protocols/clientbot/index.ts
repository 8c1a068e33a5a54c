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
import { Registration } from './registration.ts';
import { SendQueue } from './send-queue.ts';
import { Tracker } from './tracker.ts';

export default defineBotProtocol({
  name: 'clientbot',
  config: options,
  create(link): BotConnection {
    const write = link.openLines(
      () => registration.start(),
      (text) => {
        const line = parseLine(text);
        sendQueue.handlePong(line);
        registration.handle(line, text);
        if (link.self) tracker.handle(line);
      },
    );
    const sendQueue = new SendQueue(link, write);
    const registration = new Registration(link, sendQueue);
    const tracker = new Tracker(link, sendQueue, (capability) => registration.has(capability));
    const send = (command: string, params: string[], text?: string) =>
      sendQueue.send(formatLine('', command, params, text));

    /** Builds the line only when it is sent, because the user may change nick or quit while it is queued. */
    function lineAbout(user: User, format: (nick: string) => string): () => string | undefined {
      // A user who shares no channel with the bot is forgotten after a while, but may still be online.
      const sharesNoChannel = user.channels.size === 0;
      return () =>
        link.users.has(user.uid) || (sharesNoChannel && !link.findUser(user.nick)) ? format(user.nick) : undefined;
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
        const format = (name: string) => formatLine('', notice ? 'NOTICE' : 'PRIVMSG', [name], text);
        if ('nick' in target) sendQueue.sendMessage(target.nick, lineAbout(target, format));
        else sendQueue.sendMessage(status + target.name, format(status + target.name));
      },
      mode(target, changes) {
        const format = ([mode, argument]: ModeChange): ModeChange[] => {
          if ('nick' in target) return [[mode, argument]];
          const { kind, letter = '' } = link.channelModes.get(mode.slice(1)) ?? {};
          // Some servers remove a key only if -k gives the current key.
          if (kind === 'param' && argument === '*') return [[mode, target.modeArgument(letter) ?? argument]];
          if (kind !== 'status') return [[mode, argument]];
          const nick = link.users.get(argument ?? '')?.nick;
          return nick ? [[mode, nick]] : [];
        };
        const perLine = Math.min(link.limits.modesPerLine, 4);
        const longest = Math.max(...changes.flatMap(format).map(([, argument]) => link.byteLength(argument ?? '')));
        const size = longest * perLine > 300 ? 1 : perLine;
        for (let i = 0; i < changes.length; i += size) {
          const some = changes.slice(i, i + size);
          sendQueue.send(() => {
            const formatted = some.flatMap(format);
            const name = 'nick' in target ? target.nick : target.name;
            return formatted.length > 0 ? formatLine('', 'MODE', [name, ...formatModes(formatted)]) : undefined;
          });
        }
      },
      join: (channel) => send('JOIN', [channel]),
      part: (channel, text) => send('PART', [channel.name], text || undefined),
      kick: (channel, target, text) =>
        sendQueue.send(lineAbout(target, (nick) => formatLine('', 'KICK', [channel.name, nick], text))),
      topic: (channel, text) => send('TOPIC', [channel.name], text),
      nick: (nick) => registration.changeNick(nick),
      invite: (target, channel) =>
        sendQueue.send(lineAbout(target, (nick) => formatLine('', 'INVITE', [nick, channel.name]))),
      away: (text) => send('AWAY', [], text || undefined),
      raw: (line) => sendQueue.send(line),
      close(quitMessage) {
        if (quitMessage !== undefined && link.self) write(formatLine('', 'QUIT', [], quitMessage));
      },
    };
  },
});

import {
  defineBotProtocol,
  formatLine,
  type Line,
  type PostingConnection,
  parseLine,
  type User,
} from 'trestle-irc/protocol';
import { options } from './config.ts';
import { Joins } from './joins.ts';
import { canMerge } from './merging.ts';
import { ModeRequests } from './mode-requests.ts';
import { capabilitiesIn } from './negotiation.ts';
import { followNick } from './nicks.ts';
import { Poster } from './poster.ts';
import { Registration } from './registration.ts';
import { SendQueue } from './send-queue.ts';
import { ServerLog } from './server-log.ts';
import { StrictTransport } from './sts.ts';
import { Tracker } from './tracker.ts';

export default defineBotProtocol({
  name: 'clientbot',
  config: options,
  create(link): PostingConnection {
    const sts = new StrictTransport(link);
    const sendQueue = new SendQueue(link, (line) => write(line));
    const registration = new Registration(link, sendQueue);
    const serverLog = new ServerLog(link);
    const poster = new Poster(link, sendQueue, registration);
    const joins = new Joins(link, sendQueue);
    const modes = new ModeRequests(link, sendQueue);
    const tracker = new Tracker(link, sendQueue, registration, joins, serverLog);
    const open = () => link.openLines(() => registration.start(link.config.sts && sts.isPlain), onLine, sts.endpoint);
    let write = open();

    function demandsTls({ command, params }: Line): boolean {
      const value = command === 'CAP' && /^(LS|NEW)$/.test(params[1] ?? '') && capabilitiesIn(params).get('sts');
      return !!value && sts.read(value);
    }

    function upgrade(): void {
      if (link.self) link.fail('the server now demands TLS');
      else {
        registration.reset();
        write = open();
      }
    }

    function onLine(text: string): void {
      const line = parseLine(text);
      const { command, params } = line;
      if (command === 'PING') write(formatLine('', 'PONG', [], params.at(-1) ?? ''));
      else if (command === 'ERROR')
        link.fail(`the server says "${[serverLog.banReason ?? [], params[0] ?? []].flat().join('" and "')}"`);
      else if (demandsTls(line)) upgrade();
      else if (!(link.self && (joins.handle(line) || poster.handle(line)))) {
        sendQueue.handlePong(line);
        serverLog.handle(line);
        const wasOnline = link.self !== undefined;
        registration.handle(line, text);
        if (wasOnline) tracker.handle(line);
      }
    }

    const send = (command: string, params: string[], text?: string) =>
      sendQueue.send(formatLine('', command, params, text));

    function sendAbout(user: User, format: (nick: string) => string): void {
      const currentNick = followNick(link, user);
      sendQueue.send(() => {
        const nick = currentNick();
        return nick && format(nick);
      });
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
      usesTemplates: true,
      pace: poster.pace,
      post: (post) => poster.post(post),
      canMerge: (messages, next, waiting) => canMerge(link, messages, next, waiting),
      react: (target, id, emoji, add) => poster.react(target, id, emoji, add),
      redact: (target, id) => poster.redact(target, id),
      mode: (target, changes) => modes.send(target, changes),
      join: (channel) => joins.join(channel),
      part: (channel, text) => send('PART', [channel.name], text || undefined),
      kick: (channel, target, text) => sendAbout(target, (nick) => formatLine('', 'KICK', [channel.name, nick], text)),
      topic: (channel, text) => send('TOPIC', [channel.name], text),
      nick: (nick) => registration.changeNick(nick),
      invite: (target, channel) => sendAbout(target, (nick) => formatLine('', 'INVITE', [nick, channel.name])),
      away: (text) => send('AWAY', [], text || undefined),
      raw: (line) => sendQueue.send(line),
      close(quitMessage) {
        if (quitMessage !== undefined && link.self) write(formatLine('', 'QUIT', [], quitMessage));
        sts.renew();
      },
    };
  },
});

import { definePlugin, type User, version } from 'trestle-irc';

/** The most requests that are answered for each user. Further ones are ignored. */
const LIMIT = { count: 5, milliseconds: 10_000 };

export default definePlugin({
  name: 'ctcp',
  setup(plugin) {
    const answers: Map<string, (data: string) => string> = new Map([
      ['ABOUT', () => 'Trestle links to IRC networks as a server, and runs services on them.'],
      ['CLIENTINFO', () => [...answers.keys()].join(' ')],
      ['PING', (data: string) => data],
      ['TIME', () => new Date(plugin.now()).toUTCString()],
      ['VERSION', () => `Trestle ${version}`],
    ]);

    const answeredAt = new WeakMap<User, number[]>();
    function countIfUnderLimit(user: User): boolean {
      const recent = answeredAt.get(user)?.filter((time) => time > plugin.now() - LIMIT.milliseconds) ?? [];
      if (recent.length >= LIMIT.count) return false;
      answeredAt.set(user, [...recent, plugin.now()]);
      return true;
    }

    plugin.addHook(
      'PRIVMSG',
      (irc, source, _command, { target, text }) => {
        if (!text.startsWith('\x01') || !irc.users.get(target)?.service) return;
        const [, word = '', data = ''] = /^\x01([^ \x01]*) ?([^\x01]*)/.exec(text) ?? [];
        const request = word.toUpperCase();
        const [asker, answer] = [irc.users.get(source), answers.get(request)];
        if (!asker || !answer) return;
        if (countIfUnderLimit(asker)) {
          plugin.log.info({ network: irc.name }, `${asker.hostmask} asked for CTCP ${request}`);
          const result = answer(data);
          irc.proto.notice(target, source, `\x01${request}${result && ` ${result}`}\x01`);
        }
        return 'stop';
      },
      { priority: 200 },
    );
  },
});

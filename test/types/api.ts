// Compiled and never run: by the suite against the source, and by scripts/try-package.ts against the package.
import {
  type Channel,
  createTrestle,
  defineApi,
  definePlugin,
  type HookResult,
  type Irc,
  type ModeChange,
  type NetworkChannel,
  plainCopy,
  relayApi,
  type User,
  z,
} from 'trestle-irc';
import { startTestKit } from 'trestle-irc/testing';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `exactly<string>()(value, true)` compiles only if that is the very type, so `any` fails it. */
declare const exactly: <Expected>() => <Actual>(value: Actual, same: Same<Actual, Expected>) => void;

const counter = defineApi<{ next(): number }>('counter');

const typed = definePlugin({
  name: 'typed',
  config: z.object({ word: z.string().default('x'), limit: z.number().optional() }),
  requires: { counter },
  setup(plugin, apis) {
    exactly<{ word: string; limit?: number | undefined }>()(plugin.config, true);
    exactly<{ next(): number }>()(apis.counter, true);
    exactly<{ next(): number } | undefined>()(plugin.find(counter), true);
    // @ts-expect-error
    apis.other;
    // @ts-expect-error
    plugin.provide(counter, { next: () => 'one' });
    // @ts-expect-error
    plugin.provide(counter, {});

    plugin.addHook('KICK', (irc, source, command, { target, channeldata }) => {
      exactly<Irc>()(irc, true);
      exactly<'KICK'>()(command, true);
      exactly<string>()(target, true);
      exactly<boolean>()(channeldata.hasRank(source, 'op'), true);
      exactly<string>()(plugin.configFor(irc).word, true);
    });
    plugin.addHook('MODE', (_irc, _source, _command, args) => {
      exactly<readonly ModeChange[]>()(args.modes, true);
      // @ts-expect-error
      args.target = '#other';
      // @ts-expect-error
      args.text;
    });
    plugin.addHook('*', (_irc, _source, command, args) => {
      if (command === 'QUIT') exactly<User>()(args.userdata, true);
    });
    // @ts-expect-error
    plugin.addHook('KIKC', () => {});
    // @ts-expect-error
    plugin.addHook('PRIVMSG', () => 'halt');
    const seen = new Map<string, string>();
    plugin.addHook('*', (_irc, source, command) => seen.set(source, command));
    plugin.addHook('*', (irc) => exactly<Irc>()(irc, true));
    plugin.addHook('QUIT', (_irc, source) => seen.delete(source));
    plugin.addHook('QUIT', (_irc, source) => seen.get(source));
    plugin.addHook('PRIVMSG', (_irc, source) => (seen.has(source) ? 'stop' : { rewrite: source }));
    plugin.addHook('PRIVMSG', async (_irc, source) => JSON.parse(source));
    plugin.addHook<'PRIVMSG'>('PRIVMSG', (): Promise<unknown> => Promise.resolve());
    const wrap = <Value, Result extends HookResult>(later: () => Promise<Value>, now: () => Result) => {
      plugin.addHook('PRIVMSG', later);
      plugin.addHook('QUIT', (_irc, source) => (seen.has(source) ? later() : undefined));
      plugin.addHook('*', async () => await later());
      plugin.addHook('JOIN', now);
      plugin.addHook('*', (_irc, _source, command, args) => (command === 'KICK' && args.target ? later() : undefined));
    };
    wrap(Promise.resolve, () => {});
    // @ts-expect-error
    plugin.addHook('*', (_irc: Irc, _source: string, _command: 'KICK') => {});
    // @ts-expect-error
    plugin.addHook('PRIVMSG', async () => 'stop');
    // @ts-expect-error
    plugin.addHook('PRIVMSG', async (_irc, source) => (seen.has(source) ? { rewrite: source } : undefined));
    // @ts-expect-error
    plugin.trestle.networks.addHook('*', async (_irc, _source, _command, _args) => 'stop');

    plugin.addHook('QUIT', (irc, _source, _command, { userdata }) => {
      exactly<boolean | undefined>()(plugin.find(relayApi)?.owns(irc, '#chat'), true);
      exactly<string>()({ ...userdata }.nick, true);
      exactly<string>()({ ...plainCopy(userdata) }.host, true);
      // @ts-expect-error
      ({ ...userdata }).host;
    });

    plugin.mainBot.addCmd(
      'go',
      {
        help: 'Goes.',
        args: { who: 'user', where: 'networkChannel', room: 'channel?', rest: 'words?' },
        flags: { quiet: 'switch', for: 'duration' },
        shortFlags: { q: 'quiet' },
      },
      (_irc, _source, args, values, { channel }) => {
        exactly<readonly string[]>()(args, true);
        exactly<User>()(values.who, true);
        exactly<NetworkChannel>()(values.where, true);
        exactly<Channel | undefined>()(values.room, true);
        exactly<string[] | undefined>()(values.rest, true);
        exactly<boolean>()(values.quiet, true);
        exactly<number | undefined>()(values.for, true);
        exactly<string | undefined>()(channel, true);
        // @ts-expect-error
        values.other;
      },
    );
    // @ts-expect-error
    plugin.mainBot.addCmd('go', { help: 'Goes.', args: { who: 'nick' } }, () => {});
    // @ts-expect-error
    plugin.mainBot.addCmd('go', { help: 'Goes.', flags: { quiet: 'switch' }, shortFlags: { l: 'loud' } }, () => {});
    plugin.mainBot.addListener(/(?<id>.)/, (_irc, _source, { id }) => exactly<string | undefined>()(id, true));
  },
});

createTrestle({}, { plugins: [typed] })
  .networks.filter((irc) => irc.connected)
  .addHook('NICK', (_irc, _source, _command, { newnick }) => exactly<string>()(newnick, true));

const kit = await startTestKit({ plugins: [typed, 'fantasy'], networks: { one: {} } });
exactly<Irc>()(kit.networks.one.irc, true);
// @ts-expect-error
kit.networks.two;

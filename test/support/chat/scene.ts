import { expect, onTestFinished } from 'vitest';
import { botArrived, done } from '../../live/support/relayed.ts';
import { startObserved } from '../observed.ts';
import { SkippingClock } from './skipping-clock.ts';

/** Trestle on one fake service, as the network `chat`. `prepare` sets the fake up before Trestle connects. */
export async function onService(Fake, { block, config, prepare, options } = {}) {
  const clock = new SkippingClock();
  const service = await new Fake(clock).start();
  await prepare?.(service);
  const servers = { ...config?.servers, chat: { ...service.block, ...block } };
  const observed = await startObserved({ logging: { console: 'DEBUG' }, ...config, servers }, { clock, ...options });
  const { trestle, logs, until, hooksNamed } = observed;
  const irc = trestle.networks.get('chat');
  return {
    ...observed,
    clock,
    service,
    irc,
    ready: () => until(() => irc.channels.has('#chat')),
    heard: () =>
      hooksNamed('PRIVMSG').flatMap(({ source, args }) => (source === irc.pseudoclient?.uid ? [] : args.text)),
    problems: () => logs.filter(({ level }) => level === 'warn' || level === 'error').map(({ msg }) => msg),
  };
}

let serial = 0;

/** A channel on a real IRCd, where ann is op, linked to the fake's `#chat` with only Relay loaded. */
export async function relayedTo(Fake, ircd, { config, ...options } = {}) {
  const channel = `#c${++serial}`;
  const ann = await ircd.connect('ann', { unlimited: true });
  onTestFinished(() => ann.quit());
  await ann.join(channel);
  const scene = await onService(Fake, {
    ...options,
    config: {
      plugins: ['relay'],
      permissions: { 'ann!*@*': ['*'] },
      ...config,
      // The clock jumps, which a ping must not take for silence.
      servers: { irc: { ...ircd.link, pingfreq: 1e6 }, ...config?.servers },
    },
  });
  onTestFinished(() => expect(scene.errors()).toEqual([]));
  await Promise.all([scene.ready(), scene.linked('irc')]);
  await botArrived(ann);
  await done(ann, `create ${channel}`);
  await done(ann, `link irc${channel} chat#chat`);
  /** The next message in the channel from the clone of this person. */
  const from = (nick, command = 'PRIVMSG') => ann.expect(new RegExp(`^:${nick}[/|]+chat!\\S+ ${command} `));
  return { ...scene, ann, channel, from, textFrom: async (nick) => (await from(nick)).params[1] };
}

import { EventEmitter } from 'node:events';
import { onTestFinished } from 'vitest';
import { Instance } from '../../src/host/instance.ts';
import { definePlugin } from '../../src/index.ts';

/** A running Trestle whose hooks and log entries can be read and awaited. It stops with the test. */
export async function startObserved(config, options = {}) {
  const hooks = [];
  const logs = [];
  const changes = new EventEmitter().setMaxListeners(0);
  let scope;
  const record = (list, item) => {
    list.push(item);
    changes.emit('change');
  };
  const observer = definePlugin({
    name: 'observer',
    setup(plugin) {
      scope = plugin;
      const note = (irc, source, command, args) => record(hooks, { network: irc.name, source, command, args });
      for (const name of ['*', 'UNHANDLED']) plugin.addHook(name, note, { priority: -1000 });
    },
  });
  const trestle = new Instance(config, {
    inMemory: true,
    ...options,
    plugins: [...(options.plugins ?? []), observer],
    log: { write: (line) => record(logs, JSON.parse(line)) },
  });
  onTestFinished(() => trestle.stop());
  await trestle.start();

  /** Resolves to the first truthy result of `check`, which is tried after every hook and log entry. */
  const until = (check) =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => reject(new Error(`Never true: ${check}\n${logs.map(({ msg }) => msg).join('\n')}`)),
        20_000,
      );
      const attempt = () => {
        const result = check();
        if (!result) return void changes.once('change', attempt);
        clearTimeout(timer);
        resolve(result);
      };
      attempt();
    });

  return {
    trestle,
    plugin: scope,
    hooks,
    logs,
    until,
    linked: (name) => until(() => trestle.networks.get(name)?.pseudoclient && trestle.networks.get(name)),
    logged: (pattern) => until(() => logs.find(({ msg }) => pattern.test(msg))),
    hooksNamed: (name) => hooks.filter(({ command }) => command === name),
    errors: () => logs.filter(({ level }) => level === 'error').map(({ msg }) => msg),
  };
}

export const plain = (text) => text.replaceAll('\x02', '');

let barriers = 0;

/** Sends a real client's command to a bot, and returns the replies that it gave without awaiting anything. */
export async function ask(client, bot, line) {
  const barrier = `barrier${++barriers}`;
  const start = client.received.length;
  client.say(bot, line);
  client.say(bot, barrier);
  const end = await client.expect(new RegExp(`no command ${barrier}\\.`));
  const replies = client.received
    .slice(start)
    .filter((seen) => seen !== end && seen.command === 'NOTICE' && seen.nick === bot);
  return replies.map(({ params }) => plain(params[1]));
}

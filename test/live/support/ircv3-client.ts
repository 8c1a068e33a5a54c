import { IrcClient } from 'ircv3';
import { onTestFinished } from 'vitest';
import type { Ircd } from '../../../src/testing/ircd/index.ts';

/** A second client that shares no code with TestClient. Call it inside a test: it quits when the test ends. */
export async function connectIrcv3(ircd: Ircd, nick: string) {
  const client = new IrcClient({
    // ircv3 0.33 throws on `reconnect: false`.
    connection: { hostName: '127.0.0.1', port: ircd.clientPort, secure: false },
    credentials: { nick, userName: nick.toLowerCase(), realName: nick },
    logger: { minLevel: 'critical' },
  });
  const lines: string[] = [];
  const unread: string[] = [];
  const waiters = new Set<() => void>();
  client.onAnyMessage((message) => {
    const line = (message.rawLine ?? '').replace(/^@\S* +/, '');
    lines.push(line);
    unread.push(line);
    for (const check of waiters) check();
  });

  /** Waits for the oldest unread line that matches, and consumes it. */
  const expect = (pattern: RegExp) =>
    new Promise<string>((resolve, reject) => {
      const timer = setTimeout(() => {
        waiters.delete(check);
        reject(new Error(`${nick} waited in vain for ${pattern}. Last lines:\n${lines.slice(-25).join('\n')}`));
      }, 15_000);
      const check = () => {
        const index = unread.findIndex((line) => line.search(pattern) >= 0);
        if (index < 0) return;
        clearTimeout(timer);
        waiters.delete(check);
        resolve(unread.splice(index, 1)[0]!);
      };
      waiters.add(check);
      check();
    });

  onTestFinished(() => client.quit());
  client.connect();
  await expect(/^\S+ (376|422) /);
  return {
    client,
    lines,
    expect,
    send: (line: string) => client.sendRaw(line),
    say: (target: string, text: string) => client.say(target, text),
    async join(channel: string) {
      client.join(channel);
      await expect(/^\S+ 366 /);
    },
  };
}

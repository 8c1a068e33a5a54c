import { duplexPair } from 'node:stream';
import { beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { ControlClient } from '../../src/control/client.ts';
import { Holder } from '../../src/holder/holder.ts';
import { SNAPSHOT } from '../../src/holder/messages.ts';
import { Pipe } from '../../src/holder/pipe.ts';
import { scratchFolder } from '../host/support.ts';

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  return () => {
    vi.useRealTimers();
    stderr.mockRestore();
  };
});

const pass = (seconds) => vi.advanceTimersByTime(seconds * 1000);

/** The real holder, with workers that do only what the test tells them to. */
function hold({ started = true } = {}) {
  const workers = [];
  const holder = new Holder('/etc/trestle.yml', (events) => {
    const worker = {
      got: [],
      pipe: Object.assign(new Pipe(duplexPair()[0], {}), { send: (message) => worker.got.push(message) }),
      spawnedAt: Date.now(),
      say: (type, fields) => events.message({ type, ...fields }),
      leaveSnapshot: () => events.data(SNAPSHOT, Buffer.from('{}')),
      end(ending, fields = { exitCode: 1 }) {
        worker.ending ??= ending;
        Object.assign(worker, fields);
        events.ended();
      },
      kill: (reason) => queueMicrotask(() => worker.end(reason)),
    };
    workers.push(worker);
    return worker;
  });
  if (started) workers[0].say('started');
  /** Takes the newest worker up to its pause, and returns it with its successor. */
  function pause() {
    workers.at(-1).say('prepare');
    const [old, next] = workers.slice(-2);
    next.say('checked');
    old.say('pause');
    return [old, next];
  }
  return { holder, workers, pause };
}

const typesOf = ({ got }) => got.map(({ type }) => type);

it('answers the control socket itself while no worker can start, and stops when it is told to', async () => {
  const { holder, workers } = hold();
  const path = `${scratchFolder().path}/control.sock`;
  workers[0].say('listen', { path });
  await vi.waitFor(() => expect(typesOf(workers[0])).toContain('answer'));
  workers[0].end('it was killed by SIGKILL');
  const [asking, stopping] = await Promise.all([ControlClient.connect(path), ControlClient.connect(path)]);
  onTestFinished(() => asking.close());
  expect(await asking.call('about')).toMatchObject({ pid: process.pid, config: '/etc/trestle.yml' });
  await expect(asking.call('status')).rejects.toThrow(/killed by SIGKILL\nAll links are closed.*starts in 1 s/);
  await stopping.call('stop');
  await stopping.ended();
  expect([await holder.finished, workers.length]).toEqual([0, 1]);
});

it('waits longer after each failure, and forgets them once a worker has run for a minute', () => {
  const { workers, pause } = hold();
  for (const seconds of [1, 2, 4]) {
    const count = workers.length;
    workers.at(-1).end('crash');
    pass(seconds - 0.1);
    expect(workers).toHaveLength(count);
    pass(0.1);
    workers[count].say('started');
  }
  pass(61);
  const [old, next] = pause();
  old.leaveSnapshot();
  old.end('it exited with 0');
  next.end('crash');
  pass(1);
  expect(workers.at(-1).got).toMatchObject([{ type: 'start', failure: 'The worker failed to start: crash' }]);
});

it.each([
  ['before', () => {}],
  ['after', (old) => old.leaveSnapshot()],
])('links afresh if the old worker hangs %s its snapshot', async (_, step) => {
  const { workers, pause } = hold();
  const [old, next] = pause();
  step(old);
  await vi.advanceTimersByTimeAsync(31_000);
  expect(typesOf(next)).toEqual(['check']);
  expect(workers[2].got).toMatchObject([{ type: 'start', failure: expect.stringMatching(/more than 30 seconds/) }]);
});

it('keeps a rehash signal that comes during the check for whichever worker runs afterwards', () => {
  const { holder, workers } = hold();
  workers[0].say('prepare');
  holder.rehash('SIGHUP');
  expect(typesOf(workers[0])).toEqual(['start']);
  workers[1].end('bad config');
  expect(workers[0].got.slice(1)).toMatchObject([{ error: 'bad config' }, { signal: 'SIGHUP' }]);
});

it.each(['prepare', 'pause'])('gives a stop no more time when a %s crosses it', async (request) => {
  const { holder, workers } = hold();
  holder.stop('SIGTERM');
  workers[0].say(request);
  await vi.advanceTimersByTimeAsync(12_000);
  expect(workers[0].ending).toBe('it did not stop');
});

it('starts no successor when a stop comes with the snapshot', async () => {
  const { holder, pause } = hold();
  const [old, next] = pause();
  old.leaveSnapshot();
  holder.stop('SIGTERM');
  old.end('it exited with 0', { exitCode: 0 });
  expect([await holder.finished, typesOf(next), next.ending]).toEqual([0, ['check'], 'it is not needed']);
});

it('exits with 0 when it is stopped while a worker starts, however that worker ends', async () => {
  const { holder, workers } = hold({ started: false });
  holder.stop('SIGTERM');
  workers[0].end('it exited with 1');
  expect(await holder.finished).toBe(0);
});

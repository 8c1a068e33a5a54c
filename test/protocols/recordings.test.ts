import { describe, expect, it } from 'vitest';
import { replayLink } from '../../src/testing/replay/index.ts';
import { afterRecordedBurst, RECORDED, recording } from './support.ts';

describe.each(Object.keys(RECORDED))('%s', (name) => {
  it('replays its recording, and knows every command in it', async () => {
    const { log, state } = await replayLink(recording(name));
    expect(log.filter(({ level }) => level !== 'debug')).toEqual([]);
    expect(JSON.stringify(state)).toMatch(/Changed/);
    expect(JSON.stringify(state)).not.toMatch(/caroline|lena|#far/);
  });

  it('has neither password, key nor message in a recording of its own', () => {
    expect(recording(name).toString()).not.toMatch(/linkpass|sesame|hush/);
  });

  it('takes any line that is cut short without an error, and keeps the link', async () => {
    const { irc, say, errors, later } = await afterRecordedBurst(name);
    for (const words of later.map((line) => line.split(' ')))
      await say(...words.map((_, last) => words.slice(0, last + 1).join(' ')));
    expect([irc.connected, errors()]).toEqual([true, []]);
  });
});

import { describe, expect, it } from 'vitest';
import { figuresOf, isOutclassed, playRounds, ratiosOf, spreadOf } from './rounds.ts';
import { cell, ratioCell } from './tables.ts';

const TIME = { key: 'time' };
const RATE = { key: 'time', moreIsBetter: true };

/** A number is a time, a string is the status of a failed run, and an object holds several figures. */
const resultOf = (value) =>
  typeof value === 'string'
    ? { status: value, time: 0.001 }
    : { status: 'ok', ...(typeof value === 'number' ? { time: value } : value) };
const round = (values) => new Map(Object.entries(values).map(([name, value]) => [name, resultOf(value)]));

describe('rounds', () => {
  const orders = (rounds) => rounds.map((one) => [...one.keys()].join(''));

  it('moves the order on by one each round', () => {
    const runs = [];
    playRounds(['a', 'b', 'c'], 4, (name) => resultOf(runs.push(name)));
    expect(runs.join('')).toBe('abc' + 'bca' + 'cab' + 'abc');
  });

  it('goes on rotating without a program that sits out', () => {
    const run = (name) => resultOf(name === 'b' ? 'timeout' : 1);
    const rounds = playRounds(['a', 'b', 'c'], 3, run, (name, first) => first.get(name)?.status !== 'ok');
    expect(orders(rounds)).toEqual(['abc', 'ca', 'ac']);
  });

  it('calls a peer outclassed if it fails, or is far behind another peer and the best at nothing', () => {
    const outclassed = (values, measures = [TIME]) => {
      const peers = Object.keys(values);
      return peers.filter((name) => isOutclassed(round({ own: 0.01, ...values }), name, peers, measures));
    };
    expect(outclassed({ a: 2, b: 9, c: 10, d: 'timeout' })).toEqual(['c', 'd']);
    expect(outclassed({ a: 2, b: 9, c: 10 }, [RATE])).toEqual(['a']);
    expect(outclassed({ a: 100 })).toEqual([]);
    const both = [TIME, { key: 'memory' }];
    expect(outclassed({ a: { time: 1, memory: 9 }, b: { time: 20, memory: 8 } }, both)).toEqual([]);
    expect(outclassed({ a: { time: 1, memory: 7 }, b: { time: 20, memory: 8 } }, both)).toEqual(['b']);
  });
});

describe('medians and ratios', () => {
  it('takes the median by value, and between the middle two of an even count', () => {
    expect(spreadOf([100, 9, undefined, 20])).toEqual({ median: 20, lowest: 9, highest: 100, count: 3 });
    expect(spreadOf([4, 1, 2, 10])?.median).toBe(3);
    expect(spreadOf([undefined])).toBeUndefined();
  });

  it('takes each ratio within its round, against the best peer of that round', () => {
    const rounds = [round({ own: 1, a: 2, b: 4 }), round({ own: 3, a: 24, b: 12 }), round({ own: 9, a: 10, b: 18 })];
    // The ratio of the medians would be 3 to 10.
    expect(ratiosOf(rounds, 'own', TIME)).toEqual({ median: 0.5, lowest: 0.25, highest: 0.9, count: 3 });
    expect(ratiosOf(rounds, 'own', RATE)).toEqual({ median: 0.25, lowest: 0.125, highest: 0.5, count: 3 });
  });

  it('takes no figure from a failed run, and no ratio from a round that lost a contender', () => {
    const rounds = [round({ own: 1, a: 2, b: 10, c: 'timeout' }), round({ own: 1, a: 'wrong', b: 10 })];
    expect(figuresOf(rounds, 'a', 'time')).toMatchObject({ median: 2, count: 1 });
    expect(ratiosOf(rounds, 'own', TIME)).toMatchObject({ median: 0.5, count: 1 });
    expect(ratiosOf([round({ own: 'wrong', a: 2 })], 'own', TIME)).toBeUndefined();
    expect(ratiosOf([round({ own: 1 })], 'own', TIME)).toBeUndefined();
  });
});

describe('cells', () => {
  const rounds = [round({ own: 1234, a: 2, b: 50, c: 'timeout' }), round({ own: 1236, a: 'wrong' })];

  it('shows who sat out and who failed', () => {
    const cells = ['own', 'a', 'b', 'c', 'absent'].map((name) => cell(rounds, name, 'time'));
    expect(cells).toEqual(['1,240', 'wrong', '50 †', 'timed out †', 'none']);
  });

  it('shows a ratio with its range, and says if it rests on fewer rounds', () => {
    const spread = { median: 0.6123, lowest: 0.5, highest: 0.71, count: 5 };
    expect(ratioCell(spread, 5)).toBe('0.61 (0.5 to 0.71)');
    expect(ratioCell({ ...spread, count: 4 }, 5)).toBe('0.61 (0.5 to 0.71, in 4 rounds)');
    expect(ratioCell({ ...spread, count: 1 }, 5)).toBe('0.61 †');
    expect(ratioCell(undefined, 5)).toBe('none');
  });
});

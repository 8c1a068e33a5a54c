import fc from 'fast-check';
import { expect, it } from 'vitest';
import { State } from '../../src/state/state.ts';

/** A state, beside a model of it in which each channel is a `Map` and each user's channels are a `Set`. */
function modelled(userCount, channelCount) {
  const state = new State('1AA', 'one.test', '');
  let serial = 0;
  const newUser = () => {
    const uid = `U${serial++}`;
    const details = { ident: 'i', host: 'h', realhost: 'h', ip: '0', realname: '' };
    return { record: state.addUser(state.me, { uid, nick: uid, ts: 1, modes: '', ...details }), channels: new Set() };
  };
  const users = Array.from({ length: userCount }, newUser);
  const channels = Array.from({ length: channelCount }, (_, i) => ({
    record: state.addChannel(`#${i}`, 1),
    members: new Map(),
  }));
  const departed = [];

  function step([action, userIndex, channelIndex, status]) {
    const user = users[userIndex % userCount];
    const { record, members } = channels[channelIndex % channelCount];
    const { uid } = user.record;
    if (action === 'join') {
      if (members.has(uid)) state.memberships.setStatus(record, user.record, status);
      else state.memberships.add(record, user.record, status);
      members.set(uid, status);
      user.channels.add(record);
    } else if (action === 'part') {
      expect(state.removeMember(record, user.record)).toBe(members.delete(uid));
      user.channels.delete(record);
    } else {
      state.removeUser(user.record);
      for (const channel of channels) channel.members.delete(uid);
      departed.push(...users.splice(userIndex % userCount, 1, newUser()));
    }
  }

  return { users, departed, channels, step };
}

const steps = (joins, parts, maxLength) =>
  fc.array(
    fc.tuple(
      fc.constantFrom(...Array(joins).fill('join'), ...Array(parts).fill('part'), 'quit'),
      fc.noBias(fc.nat()),
      fc.noBias(fc.nat()),
      fc.constantFrom('', 'o', 'ov'),
    ),
    { maxLength, size: 'max' },
  );

it.each([
  ['users in a few channels', 8, 5, steps(8, 4, 300), 40],
  ['users whose channels come and go around sixteen', 2, 36, steps(100, 100, 600), 40],
  ['thousands of memberships', 60, 90, steps(200, 30, 5000), 4],
])('keeps what maps and sets would, for %s', (_, userCount, channelCount, arbitrary, numRuns) => {
  const names = (channels) => Array.from(channels, ({ name }) => name);
  fc.assert(
    fc.property(arbitrary, (all) => {
      const { users, departed, channels, step } = modelled(userCount, channelCount);
      all.forEach(step);
      for (const { record, members } of channels) {
        expect([record.members.size, ...record.members]).toEqual([members.size, ...members]);
        const uids = users.map((user) => user.record.uid);
        expect(uids.map((uid) => record.statusOf(uid))).toEqual(uids.map((uid) => members.get(uid)));
      }
      for (const user of [...users, ...departed]) {
        const view = (group) => [group.size, names(group), channels.map(({ record }) => group.has(record))];
        expect(view(user.record.channels)).toEqual(view(user.channels));
      }
    }),
    { seed: 1, numRuns, endOnFailure: true },
  );
});

it('loops over members as over a Map, whoever joins or leaves meanwhile', () => {
  fc.assert(
    fc.property(steps(8, 1, 40), fc.array(steps(3, 5, 6)), (before, between) => {
      const { channels, step } = modelled(6, 2);
      before.forEach(step);
      const [real, model] = [channels[0].record.members.entries(), channels[0].members.entries()];
      for (const some of between) {
        expect(real.next()).toEqual(model.next());
        some.forEach(step);
      }
      expect([...real]).toEqual([...model]);
    }),
    { seed: 1, numRuns: 500 },
  );
});

it("does not take another network's channel for one of a user's own", () => {
  const [one, other] = [modelled(1, 1), modelled(1, 1)];
  for (const { step } of [one, other]) step(['join', 0, 0, '']);
  const { channels } = one.users[0].record;
  const asked = [one.channels[0].record, other.channels[0].record, '#0', undefined];
  expect(asked.map((channel) => channels.has(channel))).toEqual([true, false, false, false]);
});

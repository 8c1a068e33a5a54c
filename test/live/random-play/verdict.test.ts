import { describe, expect, it } from 'vitest';
import { channelFaults } from './verdict.ts';

/** The faults of a channel whose one member has `statuses` at home, and whose clone has voice on the leaf. */
function faultsOfVoicedClone({ statuses = ['h'], modes = { m: true }, leafStatuses = ['o', 'v'] }) {
  const view = (label, siteStatuses, member) => ({
    label,
    site: { statuses: siteStatuses, traits: {}, flags: { moderated: 'm' } },
    members: [{ id: 'ann', ...member }],
    modes,
    topic: '',
    entries: [],
  });
  return [
    ...channelFaults([
      view('home', ['o', 'h', 'v'], { server: 'home.test', statuses }),
      view('leaf', leafStatuses, { server: 'home.relay', statuses: ['v'] }),
    ]),
  ];
}

describe('a voice that only a clone has', () => {
  it('is no fault for a halfop under +m, where there are no halfops', () => {
    expect(faultsOfVoicedClone({})).toEqual([]);
  });

  it.each([
    ['without +m', { modes: {} }],
    ['for a user without a status', { statuses: [] }],
    ['where there are halfops', { leafStatuses: ['o', 'h', 'v'] }],
  ])('is a fault %s', (_, setting) => {
    expect(faultsOfVoicedClone(setting)).toContain('status +v: [] in home, ["ann"] in leaf');
  });
});

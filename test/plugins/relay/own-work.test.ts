import { describe, expect, it } from 'vitest';
import { INSPIRCD, SOLANUM, UNREAL } from './dialects.ts';
import { linked, seen } from './scene.ts';

const bans = (channel) => channel.list('ban');
const thrice = (value) => [value, value, value];

/** bob is an op on the leaf `b`, which claim does not list. eve is a member there. */
async function leafOn(dialect) {
  const scene = await linked({ a: dialect, b: dialect, c: dialect });
  await scene.ann.mode('#chat', '+o bob/b');
  return { ...scene, eve: await scene.member(scene.b, 'eve', { host: 'eve.example' }) };
}

describe("a leaf's server", () => {
  it('lifts a timed ban when it is due, and not before', async () => {
    const { kit, b, bob, everywhere } = await leafOn(UNREAL);
    await bob.mode('#chat', '+bb ~time:10:x!*@* y!*@*');
    await kit.reload('relay');
    await b.mode('#chat', '-bb ~time:10:x!*@* y!*@*');
    expect(bans(b.channel('#chat'))).toEqual(['~time:10:x!*@*', 'y!*@*']);
    await kit.advance(600);
    await b.mode('#chat', '-b ~time:10:x!*@*');
    expect(everywhere(bans)).toEqual(thrice(['y!*@*']));
  });

  it("lifts its own ops' bans where timers are hidden, also after a restart, but not home's", async () => {
    const { kit, b, ann, bob, everywhere } = await leafOn(INSPIRCD);
    await bob.mode('#chat', '+bb first!*@* second!*@*');
    await b.mode('#chat', '-b first!*@*');
    await kit.restart();
    await ann.mode('#chat', '+b home!*@*');
    await b.mode('#chat', '-bb second!*@* home!*@*');
    expect(everywhere(bans)).toEqual(thrice(['home!*@*']));
  });

  it("cannot lift its own ops' bans where there are no timers, as that is an oper's OMODE", async () => {
    const { b, ann, bob, everywhere } = await linked({ a: SOLANUM, b: SOLANUM, c: SOLANUM });
    await ann.mode('#chat', '+o bob|b');
    await bob.mode('#chat', '+b x!*@*');
    await b.mode('#chat', '-b x!*@*');
    expect(everywhere(bans)).toEqual(thrice(['x!*@*']));
  });

  it('has no such right if it holds services alone', async () => {
    const { b, bob, everywhere } = await leafOn(INSPIRCD);
    await b.addServer('services.b');
    await b.connect('Guard', { server: 'services.b', oper: true });
    await bob.mode('#chat', '+b x!*@*');
    await b.mode('#chat', '-b x!*@*', { server: 'services.b' });
    expect(everywhere(bans)).toEqual(thrice(['x!*@*']));
  });

  it('bans a member only under a flood mode that bans, and nobody else', async () => {
    const { b, ann, everywhere } = await leafOn(INSPIRCD);
    await ann.mode('#chat', '+f 3:5');
    await b.mode('#chat', '+b *!*@eve.example');
    expect(everywhere(bans)).toEqual(thrice([]));
    await ann.mode('#chat', '+f *3:5');
    await b.mode('#chat', '+bbm *!*@eve.example *!*@*');
    expect(everywhere(bans)).toEqual(thrice(['*!*@eve.example']));
    expect(b.channel('#chat').hasMode('m')).toBe(false);
  });

  it.each([
    ['+f [4m#m1]:15', 'm', (eve) => eve.say('#chat', 'flood')],
    ['+f [4n#N1]:15', 'N', (eve, i) => eve.rename(`eve${i}`)],
    ['+f [4j#R1]:15', 'R', (eve) => eve.part('#chat').then(() => eve.join('#chat'))],
    ['+F normal', 'C', (eve) => eve.say('#chat', '\x01VERSION\x01')],
  ])('under %s sets +%s after a flood only, and lifts it again', async (modes, letter, act) => {
    const { b, ann, eve, everywhere } = await leafOn(UNREAL);
    const isSet = () => everywhere((channel) => channel.hasMode(letter));
    await ann.mode('#chat', modes);
    await b.mode('#chat', `+${letter}`);
    expect(isSet()).toEqual(thrice(false));
    for (let i = 0; i < 8; i++) await act(eve, i);
    await b.mode('#chat', `+i${letter}`);
    expect([isSet(), b.channel('#chat').hasMode('i')]).toEqual([thrice(true), false]);
    await b.mode('#chat', `-${letter}`);
    expect(isSet()).toEqual(thrice(false));
    await ann.mode('#chat', `+${letter}`);
    await b.mode('#chat', `-${letter}`);
    expect(isSet()).toEqual(thrice(true));
  });

  it('gives the status of an autoop entry to those whom it names, and no other', async () => {
    const { a, b, ann, member } = await leafOn(INSPIRCD);
    await member(b, 'joe');
    await ann.mode('#chat', '+w h:*!*@eve.example');
    await b.mode('#chat', '+hoh eve eve joe');
    expect(a.names('#chat')).toMatchObject({ 'eve/b': '%', 'joe/b': '' });
    expect((await seen(ann)).at(-1)).toMatch(/MODE #chat \+h eve\/b$/);
  });
});

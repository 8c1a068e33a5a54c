import { inspect } from 'node:util';
import { expect, it } from 'vitest';
import { definePlugin } from '../../src/index.ts';
import { startKit } from '../support/kit.ts';

const offering = (mechanism, options = undefined, name = 'auth') =>
  definePlugin({ name, setup: (plugin) => plugin.addSaslMechanism('TEST', mechanism, options) });

it('offers a mechanism while its plugin is loaded, on the networks named, and after a new link', async () => {
  const kit = await startKit({ plugins: [offering(() => 'ann', { networks: ['a'] })], networks: { a: {}, b: {} } });
  const { a, b } = kit.networks;
  expect([a.saslMechanisms, b.saslMechanisms]).toEqual([['TEST'], []]);
  expect([(await a.sasl('test', [])).account, (await b.sasl('TEST', [])).outcome]).toEqual(['ann', 'failure']);
  await a.unlink();
  await a.link();
  expect(a.saslMechanisms).toEqual(['TEST']);
  await kit.unload('auth');
  expect([a.saslMechanisms, (await a.sasl('TEST', [])).outcome]).toEqual([[], 'failure']);
});

it('refuses a second plugin with the same mechanism, and a mistyped limit to networks', async () => {
  const grant = () => 'ann';
  await expect(startKit({ plugins: [offering(grant), offering(grant, {}, 'rival')] })).rejects.toThrow(
    /auth has added/,
  );
  await expect(startKit({ plugins: [offering(grant, { network: ['a'] })] })).rejects.toThrow(/Did you mean networks/);
  await expect(startKit({ plugins: [offering(grant, ['a'])] })).rejects.toThrow(/options as an object/);
});

it('tells the mechanism where the client comes from', async () => {
  const seen = [];
  const { network } = await startKit({ plugins: [offering((_, exchange) => void seen.push(exchange))] });
  await network.sasl('TEST', [], { host: 'a.test', ip: '192.0.2.8', certfp: 'AB12' });
  expect(seen[0]).toMatchObject({ host: 'a.test', ip: '192.0.2.8', certfp: 'ab12', secure: true, user: undefined });
});

it.each([
  ['throws an error that quotes the message', (message) => JSON.parse(message), /threw SyntaxError\n +at /],
  ['throws the message', (message) => Promise.reject(message), /threw a value that is no Error/],
  ['gives the message as the account', (message) => message, /gave an account that cannot be used/],
  ['gives true', () => true, /An account is a string/],
])('fails closed, and logs no secret, when a mechanism %s', async (_, handle, complaint) => {
  const hooks = [];
  const ear = definePlugin({
    name: 'ear',
    setup(plugin) {
      for (const name of ['*', 'UNHANDLED']) plugin.addHook(name, (_, ...hook) => void hooks.push(hook));
    },
  });
  const kit = await startKit({
    plugins: [ear, offering(async (_, { challenge }) => handle(String(await challenge())))],
  });
  hooks.length = 0;
  const secret = 'SECRET\n    at SECRET';
  expect(await kit.network.sasl('TEST', [secret])).toMatchObject({ outcome: 'failure', account: '' });
  expect(kit.errors).toEqual([expect.stringMatching(complaint)]);
  expect(hooks).toMatchObject([[expect.any(String), 'SASL_RESULT', { mechanism: 'TEST', account: '' }]]);
  expect(inspect([kit.logs, hooks], { depth: 5 })).not.toMatch(new RegExp(`SECRET|${btoa(secret)}`));
});

it('ends the exchange for a message that is too long, and for a client that gives up', async () => {
  const kit = await startKit({ plugins: [offering(async (_, { challenge }) => (await challenge()) && 'ann')] });
  expect((await kit.network.sasl('TEST', ['x'.repeat(9600)])).outcome).toBe('success');
  expect((await kit.network.sasl('TEST', ['x'.repeat(9601)])).outcome).toBe('failure');
  expect((await kit.network.sasl('TEST', [])).outcome).toBe('aborted');
  expect(kit.errors).toEqual([]);
});

it.each([
  ['a minute has passed', (kit) => kit.advance(60)],
  ['its plugin is unloaded', (kit) => kit.unload('auth')],
  ['the link is lost', (kit) => kit.network.unlink()],
])('gives no account once %s', async (_, interrupt) => {
  const answers = [];
  const kit = await startKit({ plugins: [offering(() => new Promise((resolve) => answers.push(resolve)))] });
  const result = kit.network.sasl('TEST', []);
  await kit.settle();
  await interrupt(kit);
  const before = [kit.network.irc.stats.linesOut, [...kit.errors]];
  answers[0]('ann');
  expect(await result).toMatchObject({ outcome: 'failure', account: '' });
  expect([kit.network.irc.stats.linesOut, kit.errors]).toEqual(before);
});

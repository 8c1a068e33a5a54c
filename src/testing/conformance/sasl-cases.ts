import assert from 'node:assert/strict';
import type { Feature } from '../../network/irc.ts';
import type { SaslMechanism } from '../../services/sasl/exchange.ts';
import { SaslTestClient } from '../sasl-client.ts';
import { assertHas, type CaseContext, type Cases } from './case-context.ts';

const ADDRESS = '127.0.0.91';

/** Runs `steps` with a client that is connecting, while the mechanism `TEST` is on offer. */
async function withMechanism(
  context: CaseContext,
  mechanism: SaslMechanism,
  steps: (client: SaslTestClient, nick: string) => Promise<void>,
): Promise<void> {
  if (!context.irc.supports('sasl')) context.skip('it does not support sasl');
  // On TS6, SASL goes to a protected client with this nick.
  context.spawn({ nick: 'SaslServ', modes: ['servprotect'] });
  const remove = context.observer.plugin.addSaslMechanism('TEST', mechanism);
  await context.settle();
  const nick = context.testbed.unique('sasl');
  const client = await SaslTestClient.connect(nick, context.ircd.clientPort, ADDRESS);
  try {
    await steps(client ?? context.skip('the IRCd does not offer SASL: give its description a saslConfig'), nick);
  } finally {
    client?.close();
    remove();
  }
  await context.observer.until('the client to leave', () => !context.irc.findUser(nick));
}

const byPassword: SaslMechanism = async (_, { challenge }) =>
  String(await challenge()) === 'sesame' ? 'Ali' : undefined;

async function assertRegistersAs(context: CaseContext, client: SaslTestClient, nick: string, account: string) {
  await client.register();
  const user = await context.observer.until(`${nick} to arrive`, () => context.irc.findUser(nick));
  await context.settle();
  assert.deepEqual([user.servicesAccount, (await context.oper.whois(nick))?.account ?? ''], [account, account]);
}

export const saslCases: Cases = {
  'a login, after a refusal, an unknown mechanism and a try that is given up': (context) =>
    withMechanism(context, byPassword, async (client, nick) => {
      // `supports` knows every encoder by its name, though plugins have no use for this one.
      if (context.irc.supports('saslMechanisms' as Feature))
        assert.deepEqual(client.mechanisms, ['TEST'], 'The IRCd does not list the mechanism in CAP LS');
      assert.equal((await client.authenticate('TEST', 'barley')).outcome, 'failure');
      assertHas((await context.hook('SASL_RESULT')).args, { mechanism: 'TEST', account: '', ip: ADDRESS });
      assert.equal((await client.authenticate('OTHER')).outcome, 'failure');
      assert.deepEqual(client.mechanisms, ['TEST']);
      assert.notEqual((await client.authenticate('TEST')).outcome, 'success');
      await context.settle();
      assert.deepEqual(await client.authenticate('TEST', 'sesame'), { outcome: 'success', challenges: [''] });
      assertHas((await context.hook('SASL_RESULT')).args, { mechanism: 'TEST', account: 'Ali', ip: ADDRESS });
      await assertRegistersAs(context, client, nick, 'Ali');
    }),

  'a client that is refused connects without an account': (context) =>
    withMechanism(context, byPassword, async (client, nick) => {
      assert.equal((await client.authenticate('TEST', 'barley')).outcome, 'failure');
      await assertRegistersAs(context, client, nick, '');
    }),

  'several rounds, with messages that are empty, fill a line exactly, or need two'(context) {
    const messages = ['', 'x'.repeat(300), `☃\0${'y'.repeat(400)}`];
    const heard: string[] = [];
    const echo: SaslMechanism = async (_, { challenge }) => {
      for (const message of messages) heard.push(String(await challenge(message)));
      return 'Ali';
    };
    return withMechanism(context, echo, async (client) => {
      assert.deepEqual(await client.authenticate('TEST', ...messages), { outcome: 'success', challenges: messages });
      assert.deepEqual(heard, messages);
    });
  },
};

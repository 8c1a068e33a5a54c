import { expect, it } from 'vitest';
import { plugin } from '../host/support.ts';
import { startKit } from '../support/kit.ts';

async function scene(setup = () => {}) {
  const kit = await startKit({
    plugins: ['automode', plugin('test', setup)],
    config: { trestle: { channels: ['#c'] } },
  });
  const alice = await kit.network.connect('alice');
  const numerics = () => alice.received.map(({ command, params }) => (command === '320' ? params[2] : command));
  return { kit, alice, numerics };
}

it("gives the usual lines, then the plugins' in their order, then the end", async () => {
  const { kit, alice, numerics } = await scene((self) => {
    self.addWhoisHandler(() => new Promise((resolve) => self.after(1, () => resolve([[320, 'slow']]))));
    self.addWhoisHandler(() => [[320, 'quick']]);
    self.addWhoisHandler(() => [[320, 'two words', 'refused']]);
    self.addWhoisHandler(() => undefined);
    self.addHook('PYLINK_CUSTOM_WHOIS', (irc, source) => irc.proto.numeric(irc.sid, 320, source, ['x', 'hook']));
  });
  for (const nick of ['Trestle', 'nobody', 'ModeBot']) await alice.whois(nick);
  await kit.advance(2);
  const answer = ['311', '312', '335', '317', 'hook', 'slow', 'quick', '318'];
  expect(numerics()).toEqual([...answer, '401', '318', ...answer]);
  expect(kit.logs.filter(({ level }) => level === 'error').map((entry) => entry.plugin)).toEqual(['test', 'test']);
});

it('ends without a handler that takes too long', async () => {
  const { kit, alice, numerics } = await scene((self) => {
    self.addWhoisHandler(() => new Promise((resolve) => self.after(5, () => resolve([[320, 'late']]))));
    self.addWhoisHandler(async () => [[320, 'in time']]);
  });
  await alice.whois('Trestle');
  await kit.advance(10);
  expect(numerics().slice(-2)).toEqual(['in time', '318']);
});

it('shows oper status, channels and addresses to opers alone', async () => {
  const { alice } = await scene();
  await alice.join('#c');
  const hidden = async () => (await alice.whois('Trestle')).filter((line) => /^(313|319|378)/.test(line));
  expect(await hidden()).toEqual([]);
  await alice.oper();
  expect(await hidden()).toEqual([
    '319 Trestle :#c',
    '313 Trestle :is a Service',
    expect.stringMatching(/^378 Trestle :is connecting from trestle@services.test 248\./),
  ]);
});

import { expect, it, vi } from 'vitest';
import nickserv from '../../examples/nickserv.ts';
import { verifyPassword } from '../../src/passwords/passwords.ts';
import { startKit } from '../support/kit.ts';

vi.mock('../../src/passwords/passwords.ts', { spy: true });

it('does not log in whoever has the UID once the password has been checked', async () => {
  const kit = await startKit({ plugins: [nickserv] });
  const { network } = kit;
  await (await network.connect('alice')).ask('NickServ', 'register open-sesame');
  const bob = await network.connect('bob');
  let finishCheck;
  vi.mocked(verifyPassword).mockReturnValueOnce(
    new Promise((resolve) => {
      finishCheck = resolve;
    }),
  );
  await bob.say('NickServ', 'identify alice open-sesame');
  // After a new link, Trestle cannot know that the UID still means the same person.
  await network.unlink();
  await network.link();
  finishCheck(true);
  await kit.settle();
  expect(network.user('bob').servicesAccount).toBe('');
});

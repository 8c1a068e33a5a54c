import { defineBotProtocol } from 'trestle-irc/protocol';
import { expect, it } from 'vitest';
import { startObserved } from '../support/observed.ts';

it('closes a connection once, also one that fails before create returns', async () => {
  const farewells = [];
  const chat = defineBotProtocol({
    name: 'chat',
    create(link) {
      link.fail('no token');
      return { message() {}, close: (farewell) => void farewells.push(farewell) };
    },
  });
  const { trestle } = await startObserved({ servers: { net: { protocol: 'chat' } } }, { protocols: [chat] });
  await trestle.stop();
  expect(farewells).toEqual([undefined]);
});

it('lets no display name pose as a UID', async () => {
  let link;
  const chat = defineBotProtocol({
    name: 'chat',
    create(given) {
      link = given;
      return { message() {} };
    },
  });
  await startObserved({ servers: { net: { protocol: 'chat' } } }, { protocols: [chat] });
  link.online({ nick: 'Solo' });
  const alice = link.see({ id: 'a', nick: 'alice' });
  link.events.quit(alice, 'bye');
  link.see({ id: 'e', nick: alice.uid });
  link.see({ id: 'f', nick: alice.uid.slice(1) });
  expect(link.findUser(alice.uid)).toBeUndefined();
});

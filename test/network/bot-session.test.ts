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

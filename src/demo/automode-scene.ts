import type { TestClient } from '../testing/client.ts';
import type { Ircd } from '../testing/ircd/index.ts';
import type { Narrator } from './narrator.ts';

/** Returns the oper and the two users, who are left in `#demo`. */
export async function automodeScene(
  ircd: Ircd,
  narrator: Narrator,
): Promise<Record<'oscar' | 'alice' | 'bob', TestClient>> {
  const [oscar, alice, bob] = await Promise.all([
    ircd.connect('oscar', { realname: 'Demo oper' }),
    ircd.connect('alice', { realname: 'Demo user' }),
    ircd.connect('bob', { realname: 'Demo user' }),
  ]);
  await oscar.oper();

  await narrator.tell('oscar, an oper on alpha, opens a channel and puts alice on its access list.');
  await narrator.joins(oscar, '#demo');
  narrator.says(oscar, 'ModeBot', 'setacc #demo *!alice@* o');
  await narrator.sees(oscar, /^:ModeBot!\S+ NOTICE oscar :Done/);
  await narrator.sees(oscar, /^:ModeBot!\S+ JOIN :?#demo/);

  await narrator.tell('alice joins, and is opped.');
  await narrator.joins(alice, '#demo');
  await narrator.sees(alice, /^:ModeBot!\S+ MODE #demo \+o :?alice/);

  await narrator.tell('bob is not on the list, and may not put himself there.');
  await narrator.joins(bob, '#demo');
  narrator.says(bob, 'ModeBot', 'setacc #demo *!bob@* o');
  await narrator.sees(bob, /^:ModeBot!\S+ NOTICE bob :Error: .*automode\.manage/);
  await narrator.checksNames(bob, '#demo', { ModeBot: '', alice: '@', bob: '', oscar: '@' });
  return { oscar, alice, bob };
}

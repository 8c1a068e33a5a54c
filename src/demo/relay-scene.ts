import type { TestClient } from '../testing/client.ts';
import type { Ircd } from '../testing/ircd/index.ts';
import type { Narrator } from './narrator.ts';

/** Shares `#demo` of the network alpha, where oscar and alice are, with the network beta. */
export async function relayScene(
  { oscar, alice }: Record<'oscar' | 'alice', TestClient>,
  beta: Ircd,
  narrator: Narrator,
): Promise<void> {
  const [olga, carol] = await Promise.all([
    beta.connect('olga', { realname: 'Demo oper' }),
    beta.connect('carol', { realname: 'Demo user' }),
  ]);
  await olga.oper();

  await narrator.tell('oscar opens the channel to other networks, and olga, an oper on beta, links to it.');
  narrator.says(oscar, 'Trestle', 'create #demo');
  await narrator.sees(oscar, /^:Trestle!\S+ NOTICE oscar :Done/);
  await narrator.joins(olga, '#demo');
  narrator.says(olga, 'Trestle', 'link alpha #demo');
  await narrator.sees(olga, /^:alice\/alpha!\S+ JOIN :?#demo/);
  await narrator.sees(olga, /^:Trestle!\S+ NOTICE olga :Done/);

  await narrator.tell('carol joins on beta, and talks with alice on alpha.');
  await narrator.joins(carol, '#demo');
  await narrator.sees(alice, /^:carol\/beta!\S+ JOIN :?#demo/);
  narrator.says(carol, '#demo', 'Hello from beta');
  await narrator.sees(alice, /^:carol\/beta!\S+ PRIVMSG #demo :Hello from beta/);

  await narrator.tell("alpha's access list covers the users of beta too.");
  narrator.says(oscar, 'ModeBot', 'setacc #demo $network:beta v');
  await narrator.sees(oscar, /^:ModeBot!\S+ NOTICE oscar :Done.*\$network/);
  narrator.says(oscar, 'ModeBot', 'syncacc #demo');
  await narrator.sees(carol, /^:alpha\.relay MODE #demo \+v+ .*carol/);
}

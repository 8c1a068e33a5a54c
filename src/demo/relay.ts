import type { TestClient } from '../testing/client.ts';
import type { Ircd } from '../testing/ircd/index.ts';
import type { Transcript } from './transcript.ts';

/** Shares `#demo` of the network alpha, where oscar and alice are, with the network beta. */
export async function showRelay(
  { oscar, alice }: Record<'oscar' | 'alice', TestClient>,
  beta: Ircd,
  transcript: Transcript,
): Promise<void> {
  const [olga, carol] = await Promise.all([
    beta.connect('olga', { realname: 'Demo oper' }),
    beta.connect('carol', { realname: 'Demo user' }),
  ]);
  await olga.oper();

  await transcript.heading('oscar opens the channel to other networks, and olga, an oper on beta, links to it.');
  transcript.say(oscar, 'Trestle', 'create #demo');
  await transcript.expect(oscar, /^:Trestle!\S+ NOTICE oscar :Done/);
  await transcript.join(olga, '#demo');
  transcript.say(olga, 'Trestle', 'link alpha #demo');
  await transcript.expect(olga, /^:alice\/alpha!\S+ JOIN :?#demo/);
  await transcript.expect(olga, /^:Trestle!\S+ NOTICE olga :Done/);

  await transcript.heading('carol joins on beta, and talks with alice on alpha.');
  await transcript.join(carol, '#demo');
  await transcript.expect(alice, /^:carol\/beta!\S+ JOIN :?#demo/);
  transcript.say(carol, '#demo', 'Hello from beta');
  await transcript.expect(alice, /^:carol\/beta!\S+ PRIVMSG #demo :Hello from beta/);

  await transcript.heading("alpha's access list covers the users of beta too.");
  transcript.say(oscar, 'ModeBot', 'setacc #demo $network:beta v');
  await transcript.expect(oscar, /^:ModeBot!\S+ NOTICE oscar :Done.*\$network/);
  transcript.say(oscar, 'ModeBot', 'syncacc #demo');
  await transcript.expect(carol, /^:alpha\.relay MODE #demo \+v+ .*carol/);
}

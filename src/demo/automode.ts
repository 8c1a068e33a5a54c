import type { TestClient } from '../testing/client.ts';
import type { Ircd } from '../testing/ircd/index.ts';
import type { Transcript } from './transcript.ts';

/** Shows an access list at work. Returns the oper and the two users, who stay in `#demo`. */
export async function showAutomode(
  ircd: Ircd,
  transcript: Transcript,
): Promise<Record<'oscar' | 'alice' | 'bob', TestClient>> {
  const [oscar, alice, bob] = await Promise.all([
    ircd.connect('oscar', { realname: 'Demo oper' }),
    ircd.connect('alice', { realname: 'Demo user' }),
    ircd.connect('bob', { realname: 'Demo user' }),
  ]);
  await oscar.oper();

  await transcript.heading('oscar, an oper on alpha, opens a channel and puts alice on its access list.');
  await transcript.join(oscar, '#demo');
  transcript.say(oscar, 'ModeBot', 'setacc #demo *!alice@* o');
  await transcript.expect(oscar, /^:ModeBot!\S+ NOTICE oscar :Done/);
  await transcript.expect(oscar, /^:ModeBot!\S+ JOIN :?#demo/);

  await transcript.heading('alice joins, and is opped.');
  await transcript.join(alice, '#demo');
  await transcript.expect(alice, /^:ModeBot!\S+ MODE #demo \+o :?alice/);

  await transcript.heading('bob is not on the list, and may not put himself there.');
  await transcript.join(bob, '#demo');
  transcript.say(bob, 'ModeBot', 'setacc #demo *!bob@* o');
  await transcript.expect(bob, /^:ModeBot!\S+ NOTICE bob :Error: .*automode\.manage/);
  await transcript.expectNames(bob, '#demo', { ModeBot: '', alice: '@', bob: '', oscar: '@' });
  return { oscar, alice, bob };
}

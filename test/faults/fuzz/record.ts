// Records what a real IRCd sends during a short scene, for the fuzzer to mutate:
//   tsx test/faults/fuzz/record.ts KIND [clientbot]
// Unlike `record_link` it masks nothing, since all in the scene is made up.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { Instance } from '../../../src/host/instance.ts';
import { SETTINGS_COMMENT } from '../../../src/network/recording/recorder.ts';
import { startIrcd } from '../../../src/testing/ircd/index.ts';
import { dialSocket } from '../../../src/wire/dial.ts';
import { eventually } from '../support/eventually.ts';

const BEFORE = `
alice JOIN #lobby
oscar JOIN #lobby
Bob JOIN #lobby,#Keyed
carol JOIN #lobby,#older
dave JOIN #lobby,#door
dave AWAY :Gone to lunch
alice MODE #lobby +ov Bob dave
alice MODE #lobby +bb troll!*@* *!*@bad.example
alice TOPIC #lobby :Welcome: the lobby
carol MODE #older +kl hubkey 25
carol MODE #older +b hubban!*@*
dave MODE #door +i`;

const AFTER = `
frank JOIN #lobby,#new,#second
gina JOIN #new,#lobby
gina PART #new :Leaving: now
frank PART #second
alice KICK #lobby frank :Out you go
frank JOIN #lobby
gina JOIN 0
gina JOIN #lobby
Bob NICK BOB
alice TOPIC #lobby ::starts with a colon
frank TOPIC #new :one
frank TOPIC #new :
alice MODE #lobby +ml-t 40
alice MODE #lobby +k-m+v-v lobbykey frank dave
alice MODE #lobby -b+b troll!*@* *!*@192.0.2.0/24
alice MODE #lobby +eI pal!*@* *!*@invited.example
alice MODE #lobby -kl lobbykey
alice MODE #lobby +o Trestle
carol MODE carol +w
carol AWAY :Back soon
dave AWAY
Bob OPER oper operpass
Bob MODE BOB -o
alice PRIVMSG #lobby :Hello, all
alice PRIVMSG #lobby :\x01ACTION waves\x01
alice PRIVMSG @#lobby :For the ops
carol NOTICE #lobby :A notice
carol PRIVMSG Trestle :status
carol PRIVMSG Trestle :\x01VERSION\x01
carol NOTICE Trestle :Thanks
carol WHOIS Trestle Trestle
carol VERSION services.test
dave INVITE Trestle #door
carol KNOCK #door
oscar WALLOPS :To all
frank NICK Franklin
oscar KILL gina :Enough`;

const [kind, asBot] = process.argv.slice(2);
const ircd = await startIrcd(kind);
const clients = {};
async function play(script) {
  for (const [, nick, command] of script.matchAll(/^(\S+) (.*)$/gm)) {
    clients[nick] ??= await ircd.connect(nick, nick === 'Bob' ? { ident: 'bobby' } : {});
    await clients[nick].request(command);
  }
}

const { ip, port, ...link } = ircd.link;
const settings = asBot ? { protocol: 'clientbot', throttle_time: 0 } : link;
const block = { ...settings, ip, port: asBot ? ircd.clientPort : port, channels: ['#lobby', '#Keyed'] };
let received = '';
const dial = (config, events) =>
  dialSocket(config, {
    ...events,
    data(chunk) {
      received += chunk.toString('latin1');
      events.data(chunk);
    },
  });
const trestle = new Instance({ servers: { net: block } }, { inMemory: true, dial });

/** The lines that have come since the last call, up to one that `client` says to the bot. */
async function linesUpTo(client, text) {
  client.say('Trestle', text);
  await eventually(() => assert(received.includes(text) && received.endsWith('\n')));
  const lines = received.split(/\r?\n/).filter(Boolean);
  received = '';
  return lines.map((line) => `< ${line}\n`).join('');
}

try {
  await play(`oscar OPER oper operpass${BEFORE}`);
  await trestle.start();
  await clients.Bob.expect(/^:Trestle!\S+ JOIN :?#Keyed/i);
  await clients.alice.sync();
  const burst = await linesUpTo(clients.alice, 'end of the burst');
  await play(AFTER);
  if (!asBot) {
    const leaf = await ircd.startPeer();
    await (await leaf.connect('lena')).join('#lobby');
    await clients.alice.expect(/^:lena!\S+ JOIN/);
    await ircd.splitPeer();
  }
  await clients.dave.quit('Bye for now');
  const live = await linesUpTo(clients.alice, 'end of the scene');
  const folder = new URL('recordings/', import.meta.url);
  mkdirSync(folder, { recursive: true });
  const text = `${SETTINGS_COMMENT}${JSON.stringify(settings)}\n${burst}# checkpoint burst\n${live}`;
  writeFileSync(new URL(`${asBot ? 'clientbot-' : ''}${kind}.log`, folder), text, 'latin1');
} finally {
  await trestle.stop();
  await ircd.stop();
}

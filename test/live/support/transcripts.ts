import { setTimeout as delay } from 'node:timers/promises';
import { expect, vi } from 'vitest';

// A transcript in the manual is a block of lines such as these:
//
//   [alpha] alice types  /msg #chat Hello
//   [beta]  bob sees     <alice/alpha> Hello
//   [beta]  carol sees nothing
//
// Whoever is said to see something after a command must see exactly those lines, in that order. A transcript may leave
// other people out, but never an error or a bot's notice to the one who typed.

const LINE = /^\[(\w+)\] +(\S+) (types|sees) +(.+)$/;
const NOTHING = 'nothing';

function parseSteps(transcript) {
  const steps = [];
  for (const line of transcript.trim().split('\n')) {
    const [, network, nick, verb, text] = LINE.exec(line.trim()) ?? expect.fail(`Not a transcript line: ${line}`);
    const who = `${network} ${nick}`;
    if (verb === 'types') {
      steps.push({ typist: who, command: text, seen: {} });
    } else {
      const { seen } = steps.at(-1);
      seen[who] = [...(seen[who] ?? []), ...(text === NOTHING ? [] : [text])];
    }
  }
  return steps;
}

/** How many words come before the free text of a command. */
const WORDS_BEFORE_TEXT = { PRIVMSG: 1, TOPIC: 1, KICK: 2 };

function toWire(typed) {
  const [name, ...words] = typed.slice(1).split(' ');
  const command = name === 'msg' ? 'PRIVMSG' : name.toUpperCase();
  const text = words.splice(WORDS_BEFORE_TEXT[command] ?? words.length);
  return [command, ...words, ...(text.length > 0 ? [`:${text.join(' ')}`] : [])].join(' ');
}

/** A line as an IRC client would show it, or undefined for a numeric that is no error. */
function display({ command, source, nick, params }) {
  const from = nick || source;
  const [target, ...rest] = params;
  const text = params.at(-1).replaceAll('\x02', '');
  const shown = {
    PRIVMSG: target.startsWith('#') ? `<${from}> ${text}` : `*${from}* ${text}`,
    NOTICE: `-${from}- ${text}`,
    JOIN: `* ${from} has joined ${target}`,
    PART: `* ${from} has left ${target}${rest.length > 0 ? ` (${text})` : ''}`,
    QUIT: `* ${from} has quit (${text})`,
    NICK: `* ${from} is now known as ${text}`,
    KICK: `* ${from} has kicked ${rest[0]} from ${target} (${text})`,
    MODE: `* ${from} sets mode ${rest.join(' ')} on ${target}`,
    TOPIC: text ? `* ${from} sets the topic of ${target}: ${text}` : `* ${from} clears the topic of ${target}`,
  };
  return /^[45]\d\d$/.test(command) ? `! ${rest.join(' ')}` : shown[command];
}

const mustBeShown = (line) => /^(!|-[^.\s]+-) /.test(line);

/** Plays transcripts on real IRCds. Each user connects when a transcript first names them, and then stays. */
export class Cast {
  #ircds;
  #clients = new Map();

  constructor(ircds) {
    this.#ircds = ircds;
  }

  async play(transcript) {
    for (const step of parseSteps(transcript)) await this.#playStep(step);
  }

  async #client(who) {
    const [network, nick] = who.split(' ');
    if (!this.#clients.has(who)) this.#clients.set(who, await this.#ircds[network].connect(nick));
    return this.#clients.get(who);
  }

  /** Trestle answers this WHOIS itself, so all that it sent to a network before then has reached the clients there. */
  async #settle(typist) {
    for (const client of [typist, ...this.#clients.values()]) await client.whois('Trestle', { remote: true });
  }

  async #playStep({ typist, command, seen }) {
    const watched = new Map();
    for (const who of new Set([typist, ...Object.keys(seen)])) watched.set(who, await this.#client(who));
    const client = watched.get(typist);
    const [, joined] = /^\/join (\S+)/.exec(command) ?? [];
    // A channel's age counts in whole seconds, and no reader creates two channels within one.
    if (joined && Object.keys(await client.names(joined)).length === 0) await delay(1050 - (Date.now() % 1000));
    await this.#settle(client);

    const starts = new Map([...watched].map(([who, { received }]) => [who, received.length]));
    const shownTo = (who) => {
      const lines = watched.get(who).received.slice(starts.get(who));
      return lines.flatMap((line) => display(line) ?? []);
    };
    client.send(toWire(command));
    // A command such as identify answers later. If lines are still missing after this, the comparison shows which.
    const allArrived = () => Object.entries(seen).every(([who, lines]) => shownTo(who).length >= lines.length);
    await vi.waitUntil(allArrived, { timeout: 10_000, interval: 10 }).catch(() => {});
    await this.#settle(client);

    const actual = [...watched.keys()].map((who) => [
      who,
      who in seen ? shownTo(who) : shownTo(who).filter(mustBeShown),
    ]);
    expect.soft(Object.fromEntries(actual), `${typist} types ${command}`).toEqual({ [typist]: [], ...seen });
  }
}

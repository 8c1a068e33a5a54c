import { expect } from 'vitest';
import { ask } from '../../support/observed.ts';

/** Waits until `read`, which asks a real server, gives `expected`. */
export const eventually = (read, expected) => expect.poll(read, { timeout: 15_000, interval: 25 }).toEqual(expected);

/** Matches a nick with its tag, whichever separator the IRCd allows. */
export const tagged = (nick, network) => `${nick}[/|]${network}`;

/** A channel's members by their nicks without tags, and without the bot. */
export async function members(client, channel) {
  const names = Object.entries(await client.names(channel)).filter(([nick]) => !/^Trestle/.test(nick));
  return Object.fromEntries(names.map(([nick, status]) => [nick.replace(/[/|].*/, ''), status]));
}

export async function done(client, line) {
  expect((await ask(client, 'Trestle', line)).at(-1)).toMatch(/^Done/);
}

/** Waits until the bot can be written to, which takes a round trip after the link is up. */
export const botArrived = (client) => eventually(async () => (await client.whois('Trestle')) !== null, true);

import assert from 'node:assert/strict';
import { Instance } from '../../../src/host/instance.ts';
import { FakeClock, settle } from '../../../src/testing/fake-clock.ts';
import { memoryDial } from '../../../src/testing/memory-wire.ts';
import { seeded } from '../support/random.ts';
import { checkClones, checkState, lineFault } from './invariants.ts';
import { damage, oddText } from './mutate.ts';
import { RECORDINGS } from './recordings.ts';
import { asUsersWould, NICKS, oddCommand } from './users.ts';

const RELAYED = ['#lobby', '#Keyed'];
const LINKS_A_SEED = 12;
const CHECK_ODDS = 0.05;
const MAX_ANSWERS_TO_A_LINE = 2000;
const SHOWN_LINES = 12;

/** Trestle between two recorded networks that Relay joins. `a` is the one under test. */
class Fuzzer {
  clock = new FakeClock(Date.UTC(2027, 0, 1));
  faults = [];
  trace = [];
  totals = { lines: 0, mutated: 0, linesSent: 0, clones: 0 };

  constructor(recording, seed) {
    this.random = seeded(seed);
    const other = this.random.pick(RECORDINGS.filter(({ block }) => block.protocol !== 'clientbot'));
    this.sides = { a: { name: 'a', recording }, b: { name: 'b', recording: other } };
    const blockOf = ({ block }) => ({ ...block, pingfreq: 100_000, channels: RELAYED });
    const config = {
      servers: { a: blockOf(recording), b: blockOf(other) },
      plugins: ['commands', 'automode', 'relay', 'relay_clientbot', 'ctcp', 'fantasy'],
      permissions: { $ircop: ['relay.*'], '*!*@*': ['automode.*', 'commands.show*', 'commands.echo', 'relay.linked'] },
      trestle: { respond_to_nick: true },
      logging: { console: 'ERROR' },
    };
    this.trestle = new Instance(config, {
      inMemory: true,
      clock: this.clock,
      dial: memoryDial((name, connection) => this.accept(this.sides[name], connection)),
      log: { write: (line) => this.logged(JSON.parse(line)) },
    });
  }

  accept(side, connection) {
    Object.assign(side, { connection, irc: this.trestle.networks.get(side.name) });
    connection.onLine = (line) => {
      this.totals.linesSent++;
      this.trace.push(`${side.name} > ${line}`);
      // An uplink that gives itself an absurd name or limit gets it back.
      const fault = lineFault(line, side.damaged ? Infinity : side.irc.limits.lineBytes);
      if (fault) this.faults.push(`a line to ${side.name} ${fault}: ${JSON.stringify(line)}`);
    };
  }

  logged({ level, msg, err }) {
    // A plugin cannot ban a host of 300 bytes, or where there are no bans, and the operation is right to refuse.
    const isRefusal = /^(Trestle|Unsupported)Error$/.test(err?.type) && !/^(Could not handle|The protocol)/.test(msg);
    if (this.sides.a.damaged && (isRefusal || /cannot follow its config/.test(msg))) return;
    if (level === 'error' && !/^Link (lost|failed): (?!the protocol module failed)/.test(msg))
      this.faults.push(`${msg}: ${err?.stack ?? ''}`);
  }

  async feed(side, line, recorded) {
    if (!side.connection.open) return;
    const { totals, trace } = this;
    if (side.name === 'a') totals.lines++;
    if (side.name === 'a' && line !== recorded) totals.mutated++;
    if (trace.length > 1000) trace.splice(0, trace.length - SHOWN_LINES);
    trace.push(`${side.name} < ${line}`);
    const before = totals.linesSent;
    side.connection.feed(Buffer.from(`${line}\r\n`, 'latin1'));
    // The writer flushes in a microtask.
    await undefined;
    assert(totals.linesSent - before < MAX_ANSWERS_TO_A_LINE, 'one line sets off a flood');
    if (this.faults.length > 0 || this.random.chance(CHECK_ODDS)) this.check();
  }

  check() {
    assert(this.faults.length === 0, this.faults[0]);
    for (const { irc, damaged, profile } of Object.values(this.sides)) {
      checkState(irc.state, { nicks: NICKS, redeclared: damaged && irc.state.profile !== profile });
      if (!damaged && irc.kind === 'link') checkClones(irc.state);
    }
  }

  /** The line with which `user` says `text` to a channel or to one of our clients. */
  message({ irc }, user, target, text) {
    const name = typeof target === 'string' ? target : undefined;
    if (irc.protocol === 'p10') return `${user.uid} P ${name ?? target.uid} :${text}`;
    const byNick = irc.kind === 'bot' || irc.protocol === 'ngircd';
    const source = irc.kind === 'bot' ? user.hostmask : byNick ? user.nick : user.uid;
    const head = `:${source} PRIVMSG ${name ?? (byNick ? target.nick : target.uid)} :`;
    return irc.codec.encode(head).toString('latin1') + text;
  }

  /** A user says something odd to a bot, a clone or a relayed channel. */
  async chatter(side) {
    const { pick, chance } = this.random;
    const users = [...side.irc.users.values()];
    const user = pick(users.filter(({ internal, isOper }) => !internal && !isOper));
    const target = chance(0.25)
      ? pick(RELAYED)
      : pick(users.filter(({ service, origin }) => service || (origin && chance(0.1))));
    if (!user || !target) return;
    const text = target.service && chance(0.9) ? oddCommand(this.random) : oddText(this.random);
    await this.feed(side, this.message(side, user, target, text));
  }

  /** An oper of `b` joins the two networks' channels, with either as the home. */
  async linkChannels() {
    const { a, b } = this.sides;
    const [home, leaf] = a.irc.kind === 'link' && this.random.chance(0.5) ? 'ab' : 'ba';
    const oper = b.irc.findUser('oscar');
    for (const name of RELAYED)
      for (const text of [`create ${home}${name}`, `link ${home}${name} ${leaf}${name} --force-ts`])
        await this.feed(b, this.message(b, oper, b.irc.pseudoclient, text));
  }

  /** Starts a new link. `rewrite` gets each recorded line of the burst. */
  async relink(side, rewrite) {
    side.connection?.drop();
    side.irc.connect();
    await settle();
    for (const line of side.recording.burst) await this.feed(side, rewrite(line), line);
    side.profile = side.irc.state.profile;
    await this.clock.advance(1);
  }

  /** One link on which users do their worst. It must stay up. */
  async usersEpisode(side) {
    const rewrite = asUsersWould(this.random);
    side.damaged = false;
    await this.relink(side, rewrite);
    if (side.name === 'a') this.totals.clones += [...side.irc.users.values()].filter(({ origin }) => origin).length;
    for (const line of side.recording.live) {
      await this.feed(side, rewrite(line), line);
      if (this.random.chance(0.4)) await this.chatter(side);
    }
    assert(side.irc.connected, `the link to ${side.name} is lost`);
  }

  /** One link whose lines are damaged anywhere, and come out of order. Trestle may end it. */
  async damagedEpisode(side) {
    const { chance, pick } = this.random;
    const { lines, live } = side.recording;
    const sometimes = (odds) => (line) => (chance(odds) ? damage(this.random, line, lines) : line);
    side.damaged = true;
    await this.relink(side, sometimes(pick([0, 0, 0.03, 0.2])));
    for (const line of live)
      for (const recorded of [line, pick(lines), pick(lines)]) {
        await this.feed(side, sometimes(0.85)(recorded), recorded);
        if (chance(0.05)) await this.chatter(side);
      }
  }

  async run() {
    const { a, b } = this.sides;
    await this.trestle.start();
    await settle();
    for (const side of [a, b]) await this.relink(side, String);
    await this.linkChannels();
    for (let link = 0; link < LINKS_A_SEED; link++) {
      await (link % 2 ? this.damagedEpisode(a) : this.usersEpisode(a));
      assert(b.irc.connected, 'the link to b is lost');
      if (link % 6 === 2) await this.usersEpisode(b);
      await this.clock.advance(30);
      this.check();
    }
  }
}

/** Plays one seed on one recording, and resolves to how much happened. A failure shows the last lines. */
export async function fuzzLink(recording, seed) {
  const fuzzer = new Fuzzer(recording, seed);
  try {
    await fuzzer.run();
    return fuzzer.totals;
  } catch (error) {
    const trace = fuzzer.trace.slice(-SHOWN_LINES).map((line) => JSON.stringify(line.slice(0, 600)));
    const where = `${recording.name} beside ${fuzzer.sides.b.recording.name}, seed ${seed}`;
    throw new Error(`${where}: ${error.message}\n${trace.join('\n')}`, { cause: error });
  } finally {
    await fuzzer.trestle.stop();
  }
}

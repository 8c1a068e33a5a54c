import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { relayApi } from 'trestle-irc';
import relay from '../../../../plugins/relay/index.ts';
import inspircd from '../../../../protocols/inspircd/index.ts';
import ts6 from '../../../../protocols/ts6/index.ts';
import unreal from '../../../../protocols/unreal/index.ts';
import { Instance } from '../../../../src/host/instance.ts';
import { definePlugin } from '../../../../src/index.ts';
import { FakeClock, settle } from '../../../../src/testing/fake-clock.ts';
import { memoryDial } from '../../../../src/testing/memory-wire.ts';
import { seeded } from '../../../faults/support/random.ts';
import { actionsOn, CHANNELS } from './actions.ts';
import { checkClones, checkRelay, wholeMessages } from './checks.ts';
import { DIALECTS, MIXED } from './dialects.ts';
import { receive } from './incoming.ts';
import { messageId, Network } from './network.ts';

const ROUNDS = 3;
const STEPS = 45;
/** No line is delayed for longer than this. */
const MAX_DELAY_SECONDS = 3;
const MAX_EXCHANGES = 60;
const DELTAS = {
  '-': [],
  regonly: [['reginvite', null]],
  'moderated limit,99': [
    ['moderated', null],
    ['limit', '99'],
  ],
};

/** Trestle among three or four simulated networks, driven by one seed. */
export class World {
  trace = [];
  errors = [];
  said = [];
  /** The mode delta of each relay, by the label of its home. */
  deltas = new Map();
  clock = new FakeClock();
  folder = mkdtempSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'trestle-model-'));
  secondsInFlight = 0;

  constructor(seed, dialects = DIALECTS) {
    this.random = seeded(seed);
    const now = () => Math.floor(this.clock.now() / 1000);
    const count = this.random.chance(0.3) ? 4 : 3;
    this.networks = Array.from(
      { length: count },
      (_, i) => new Network(`n${i}`, dialects[(seed + i) % dialects.length], now),
    );
    // With few users, channels often empty.
    this.isSparse = seed % 2 === 1;
    this.actions = new Map(this.networks.map((net) => [net, actionsOn(net, this.random, this.said)]));
    const link = {
      port: 7000,
      hostname: 'services.test',
      sid: '9SV',
      sidrange: '8##',
    };
    const block = { ...link, sendpass: 'linkpass', recvpass: 'linkpass', pingfreq: 100_000 };
    this.config = {
      trestle: { data_dir: this.folder, pid_dir: this.folder },
      servers: Object.fromEntries(
        this.networks.map(({ name, dialect }) => [name, { ...block, ...dialect.family.link, ip: name }]),
      ),
      permissions: { $ircop: ['*'] },
      plugins: ['relay'],
      logging: { console: 'ERROR' },
      relay: {
        tag_nicks: this.random.chance(0.5),
        kill_share_pools: [['n0', 'n1']],
        enable_default_claim: this.random.chance(0.5),
        // Random users repeat themselves, and Relay would take that for a fight and give way.
        claim_bounce_limit: -1,
      },
    };
  }

  async start() {
    const spy = definePlugin({ name: 'spy', setup: (plugin) => void Object.assign(this, { spy: plugin }) });
    this.trestle = new Instance(this.config, {
      clock: this.clock,
      dial: memoryDial((name, connection) => {
        this.networks.find((net) => net.name === name).accept(connection);
        const { onLine } = connection;
        connection.onLine = (line) => {
          this.note(`${name} is sent ${line}`);
          onLine(line);
        };
      }),
      plugins: [relay, spy],
      protocols: [inspircd, ts6, unreal],
      log: { write: (line) => /"level":"error"(?!.*"Link (lost|failed): test)/.test(line) && this.errors.push(line) },
    });
    await this.trestle.start();
  }

  async stop() {
    await this.trestle?.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  note(text) {
    this.trace.push(text);
  }

  async toTrestle(net, count) {
    for (const line of net.outbox.splice(0, count)) {
      this.note(`${net.name} -> ${line}`);
      net.connection?.feed(`${line}\r\n`);
    }
    await settle();
  }

  fromTrestle(net, count) {
    for (const line of net.inbox.splice(0, count)) {
      this.note(`${net.name} <- ${line}`);
      receive(net, line);
    }
  }

  /** Delivers everything, and all the answers. Returns the number of lines. */
  async flush() {
    const before = this.trace.length;
    await settle();
    for (let exchange = 0; this.networks.some(({ inbox, outbox }) => inbox.length + outbox.length > 0); exchange++) {
      assert(exchange < MAX_EXCHANGES, 'the traffic does not stop');
      for (const net of this.networks) {
        this.fromTrestle(net, Infinity);
        await this.toTrestle(net, Infinity);
      }
    }
    this.secondsInFlight = 0;
    return this.trace.length - before;
  }

  /** Has an oper of `net` give a command. */
  command(net, text) {
    const bot = net.userByNick('Trestle');
    if (bot) net.send(`:${this.actions.get(net).boss.uid} PRIVMSG ${bot.uid} :${text}`);
  }

  /** An oper of another network gives the command, since that needs no membership. */
  commandFromElsewhere(net, text) {
    this.command(this.random.pick(this.networks.filter((other) => other !== net)), text);
  }

  get relays() {
    return this.spy.find(relayApi).channels();
  }

  linkSomething() {
    const { pick } = this.random;
    const [net, home] = [pick(this.networks), pick(this.relays)];
    if (!home || this.random.chance(0.15)) this.commandFromElsewhere(net, `create ${net.name}${pick(CHANNELS)}`);
    else this.commandFromElsewhere(net, `link ${home.network}${home.channel} ${net.name}${pick(CHANNELS)} --force-ts`);
  }

  async changeDelta(home) {
    await this.flush();
    const net = this.networks.find(({ linked }) => linked);
    const words = this.random.pick(Object.keys(DELTAS));
    if (!net || !this.relays.some((one) => one.network === home.network && one.channel === home.channel)) return;
    this.command(net, `modedelta ${home.network}${home.channel} ${words}`);
    await this.toTrestle(net, Infinity);
    this.deltas.set(home.network + home.channel, DELTAS[words]);
  }

  async disrupt() {
    const { pick, chance } = this.random;
    const [net, home] = [pick(this.networks), pick(this.relays)];
    const what = pick([
      'link',
      'link',
      'link',
      'delink',
      'destroy',
      'claim',
      'delta',
      'drop',
      'drop',
      'reload',
      'rehash',
      'restart',
    ]);
    this.note(`== ${what} ${net.name}`);
    if (what === 'link') this.linkSomething();
    else if (what === 'delink') this.command(net, `delink ${pick(CHANNELS)}`);
    else if (what === 'destroy' && home && chance(0.3)) {
      await this.flush();
      this.command(net, `destroy ${home.network}${home.channel}`);
      await this.toTrestle(net, Infinity);
      if (!this.relays.some((one) => one.network === home.network && one.channel === home.channel))
        this.deltas.delete(home.network + home.channel);
    } else if (what === 'claim' && home)
      this.command(net, `claim ${home.network}${home.channel} ${pick(['-', 'n0', 'n1,n2'])}`);
    else if (what === 'delta' && home) await this.changeDelta(home);
    else if (what === 'drop' && net.connection) {
      net.connection.drop('test');
      net.lose();
    } else if (what === 'drop') this.trestle.networks.get(net.name).connect();
    else if (what === 'reload') await this.trestle.reloadPlugin('relay');
    else if (what === 'rehash') await this.trestle.rehash();
    else if (what === 'restart') {
      await this.trestle.stop();
      for (const other of this.networks) other.lose();
      await this.start();
    }
    await settle();
  }

  async step(isCalm) {
    const { pick, chance } = this.random;
    const net = pick(this.networks);
    const { calm, rough } = this.actions.get(net);
    const queued = net.outbox.length;
    if (!isCalm && chance(0.1)) await this.disrupt();
    else if (!isCalm && this.isSparse && chance(0.4))
      pick([rough.part, rough.cycle, rough.kick, rough.kill, calm.join, calm.join])();
    else if (!isCalm && chance(0.35)) rough[pick(Object.keys(rough))]();
    else calm[pick([...Object.keys(calm), 'join', 'join', 'say', 'mode', 'mode', 'mode'])]();
    for (const line of net.outbox.slice(queued)) this.note(`${net.name} does ${line}`);

    const other = pick(this.networks);
    if (chance(0.6)) await this.toTrestle(other, pick([1, 2, 5, 20]));
    if (chance(0.6)) this.fromTrestle(pick(this.networks), pick([1, 2, 5, 20]));
    if (!chance(0.1)) return;
    if (++this.secondsInFlight > MAX_DELAY_SECONDS) await this.flush();
    this.note('== 1 s');
    await this.clock.advance(1);
  }

  async waitUntilQuiet() {
    for (const net of this.networks) if (this.random.chance(0.8)) this.trestle.networks.get(net.name).connect();
    await this.flush();
    this.note('== quiet');
    // A subserver that was split off returns within five minutes, and then ends its burst.
    for (const seconds of [10, 10, 300, 10, 10, 10]) {
      await this.clock.advance(seconds);
      await this.flush();
    }
    await this.clock.advance(3600);
    assert.equal(await this.flush(), 0, 'the traffic has not stopped');
  }

  linkedChannelsOf({ network, channel, links }) {
    return [{ network, channel }, ...links].flatMap((ref, i) => {
      const net = this.networks.find(({ name }) => name === ref.network);
      return net.linked
        ? {
            net,
            name: ref.channel,
            channel: net.channel(ref.channel),
            label: net.name + ref.channel,
            isHome: i === 0,
          }
        : [];
    });
  }

  /** Every message in `certain` must have arrived. Others may have met a kick, a split or a delink. */
  check(certain) {
    assert.deepEqual([...this.errors, ...this.networks.flatMap(({ faults }) => faults)], []);

    assert.deepEqual(
      this.networks.flatMap(({ harmed }) => harmed),
      [],
    );
    const relays = this.relays.map((one) => ({
      linkedChannels: this.linkedChannelsOf(one),
      delta: new Map(this.deltas.get(one.network + one.channel)),
    }));
    for (const { linkedChannels, delta } of relays) checkRelay(linkedChannels, delta);
    const relayed = new Set(relays.flatMap(({ linkedChannels }) => linkedChannels.map(({ channel }) => channel)));
    for (const net of this.networks) {
      checkClones(net, this.networks, relayed);
      const heard = wholeMessages(net);
      const ids = heard.map(({ text }) => messageId(text)).filter(Boolean);
      assert.equal(new Set(ids).size, ids.length, `a message arrived twice on ${net.name}`);
      for (const { net: origin, channel, from, text } of certain) {
        const isOrigin = (linked) => linked.net === origin && linked.channel === origin.channel(channel);
        const linked =
          origin !== net &&
          relays
            .find(({ linkedChannels }) => linkedChannels.some(isOrigin))
            ?.linkedChannels.find((one) => one.net === net);
        // Relay kicks a user who has joined past a mode that their own network has yet to hear of.
        if (net.stopped.has(messageId(text)) || origin.kicked.has(from)) continue;
        const copies = heard.filter((one) => one.text === text);
        assert.deepEqual(
          copies,
          linked ? [{ from, channel: net.fold(linked.name), text }] : [],
          `a message went astray on ${net.name}`,
        );
      }
    }
  }

  async run() {
    for (const { calm } of this.actions.values()) {
      for (let i = 0; i < (this.isSparse ? 1 : 3); i++) calm.connect();
      for (let i = 0; i < (this.isSparse ? 3 : 6); i++) calm.join();
      await this.clock.advance(this.random.pick([0, 5]));
    }
    await this.start();
    await this.flush();
    for (let i = 0; i < 12; i++) {
      this.linkSomething();
      await this.flush();
    }
    for (let round = 0; round < ROUNDS; round++) {
      const isCalm = round === 1;
      const first = this.said.length;
      for (const { kicked } of this.networks) kicked.clear();
      const wereLinked = this.networks.filter(({ linked }) => linked);
      for (let i = 0; i < STEPS; i++) await this.step(isCalm);
      if (isCalm && wereLinked.length < this.networks.length) await this.flush();
      else await this.waitUntilQuiet();
      this.check(isCalm ? this.said.slice(first) : []);
    }
  }
}

/** Plays one seed. Resolves to how much happened; a failure carries the last lines, or all with MODEL_TRACE=1. */
export async function playSeed(seed) {
  const world = new World(seed, seed % 5 === 0 ? DIALECTS : MIXED);
  try {
    await world.run();
    return {
      lines: world.trace.filter((line) => /^\S+ (->|<-)/.test(line)).length,
      messages: world.networks.flatMap(wholeMessages).length,
    };
  } catch (error) {
    const trace = world.trace.slice(process.env.MODEL_TRACE ? 0 : -40);
    throw new Error(`Seed ${seed}: ${error.message}\n${trace.join('\n')}`, { cause: error });
  } finally {
    await world.stop();
  }
}

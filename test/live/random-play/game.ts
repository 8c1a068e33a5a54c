import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Instance } from '../../../src/host/instance.ts';
import { pollUntil } from '../../../src/testing/ircd/waiting.ts';
import { seeded } from '../../faults/support/random.ts';
import { HeldTrestle } from '../../support/held.ts';
import { ask } from '../../support/observed.ts';
import { productionKinds } from '../support/live.ts';
import { logIn, registerChannel } from '../support/services.ts';
import { Actions, FOUNDER, NICKS, someEntries } from './actions.ts';
import { MAX_LAG_MS, Referee } from './referee.ts';
import { Site } from './site.ts';
import { Trace } from './trace.ts';

const ROUNDS = 5;
const STEPS_IN_A_ROUND = 60;
const RESTARTS_IN_A_ROUND = 0.4;
/** The longest pause between two steps. Each round takes one of these. */
const PACES_MS = [10, 40, 120];

/** How a link ends when the test kills or cuts it. An IRCd that ends one gives a reason. */
const CLOSED_BY_TEST = /the uplink closed the connection( during| \()|ended by the other party|reset|EPIPE/;

/** One seed: Trestle among real IRCds, and players who act at random. */
export class Game {
  trace = new Trace();
  referee = new Referee(this);
  #restarts = 0;
  #handOvers = 0;
  #background = new Set();
  #restarting;
  #folder = mkdtempSync(join(tmpdir(), 'trestle-random-'));

  constructor(seed, kinds) {
    const random = seeded(seed);
    const hasServices = seed % 5 === 0 && kinds.every((kind) => productionKinds.includes(kind));
    Object.assign(this, { random, hasServices, keepsLinks: seed % 4 >= 2 });
    this.sites = kinds.map((kind, i) => new Site('abcdef'[i], kind, this.trace));
    const home = this.sites[seed % kinds.length];
    const shared = (name, oftenEmpty) => ({
      home,
      oftenEmpty,
      key: 'one',
      entries: someEntries(random),
      nameOn: (site) => (site === home ? name : `${name}-${site.name}`),
    });
    this.busy = shared('#busy', false);
    this.channels = [this.busy, shared('#small', true)];
    this.relay = {
      tag_nicks: Math.floor(seed / kinds.length) % 2 === 0,
      enable_default_claim: random.chance(0.6),
      kill_share_pools: random.chance(0.3) ? [['a', 'b']] : [],
    };
    // Packets draw their lag from a generator of their own, as their number differs from run to run.
    const jitter = seeded(seed + 1);
    this.lags = this.sites.map(() => {
      const [least, most] = random.pick([
        [0, 0],
        [0, 30],
        [0, MAX_LAG_MS],
        [100, MAX_LAG_MS],
      ]);
      return () => least + jitter.below(most - least + 1);
    });
    this.title = `home ${home.name} (${home.kind}) of ${kinds}, ${hasServices ? 'with services, ' : ''}${JSON.stringify(this.relay)}`;
  }

  get players() {
    return this.sites.flatMap(({ players }) => players);
  }

  player(id) {
    return this.players.find((player) => player.id === id);
  }

  membersOf(channel) {
    return this.sites.flatMap((site) => site.online.filter(({ channels }) => channels.has(channel.nameOn(site))));
  }

  inBackground(promise) {
    const task = promise.catch((error) => this.referee.problems.push(`test: ${error.stack}`));
    this.#background.add(task);
    void task.then(() => this.#background.delete(task));
  }

  #onLog({ level, msg, network }) {
    if (level === 'debug') return;
    this.trace.note(network ?? '-', `${level}: ${msg}`);
    const site = this.sites.find(({ name }) => name === network);
    if (/^Link (lost|failed)/.test(msg) && site.mayBeUnlinked && CLOSED_BY_TEST.test(msg)) return;
    if (level === 'error' || level === 'warn') this.referee.problems.push(`log: ${network ?? ''} ${msg}`);
  }

  async #startTrestle() {
    const block = ({ proxy }) => ({ ...proxy.link, autoconnect: 1, autoconnect_multiplier: 1 });
    const config = {
      trestle: { data_dir: this.#folder, pid_dir: this.#folder },
      servers: Object.fromEntries(this.sites.map((site) => [site.name, block(site)])),
      permissions: { $ircop: ['*'] },
      plugins: ['relay', 'opercmds'],
      relay: this.relay,
    };
    const options = { log: { write: (line) => this.#onLog(JSON.parse(line)) } };
    const file = join(this.#folder, 'trestle.yml');
    writeFileSync(file, JSON.stringify(config));
    this.daemon = this.keepsLinks ? await HeldTrestle.start(file, options) : new Instance(file, options);
    if (!this.keepsLinks) await this.daemon.start();
  }

  get trestle() {
    return this.keepsLinks ? this.daemon.trestle : this.daemon;
  }

  /** No link may drop for this, and no message may be lost. */
  async #replaceWorker() {
    this.trace.note('-', 'Trestle restarts and keeps its links');
    this.#handOvers++;
    await this.daemon.restart();
  }

  async #untilLinked() {
    for (const site of this.sites) {
      await pollUntil(
        `${site.name} to link`,
        async () =>
          this.trestle.networks.get(site.name).connected && (await site.oper.client.whois('Trestle')) !== null,
        30_000,
      );
      site.mayBeUnlinked = false;
    }
  }

  /** Restarts an IRCd or Trestle, while the players go on. Trestle stops in order, or its links are cut first. */
  async #restart() {
    const { pick, chance } = this.random;
    this.#restarts++;
    for (const channel of this.channels) this.referee.silenced.add(channel);
    if (chance(0.5)) await pick(this.sites).restart();
    else {
      const crashes = chance(0.5);
      this.trace.note('-', crashes ? 'Trestle loses its links and restarts' : 'Trestle restarts');
      for (const site of this.sites) site.mayBeUnlinked = true;
      if (crashes) for (const { proxy } of this.sites) proxy.cut();
      await this.daemon.stop();
      await this.#startTrestle();
    }
    await this.#untilLinked();
  }

  async #setUp() {
    const { home } = this.busy;
    const profile = (site) =>
      this.hasServices ? { production: true, ...(site !== home && { services: 'none' }) } : {};
    await Promise.all(this.sites.map((site, i) => site.start(this.lags[i], profile(site))));
    const nicks = [FOUNDER, ...NICKS.slice(5)];
    const [founder] = await Promise.all(
      [home, ...this.sites, ...this.sites].map((site, i) => site.connect(nicks[i], 'user')),
    );
    for (const channel of this.channels) await founder.client.join(channel.nameOn(home));
    if (this.hasServices) {
      await logIn(founder.client);
      for (const channel of this.channels) await registerChannel(founder.client, channel.nameOn(home));
    }
    await this.#startTrestle();
    await this.#untilLinked();
    // A command may name a channel of another network without being in it.
    const { oper } = this.sites.find((site) => site !== home);
    const order = async (from, line) => {
      const answer = (await ask(from.client, 'Trestle', line)).join(' ');
      if (!/Done/.test(answer)) throw new Error(`"${line}" was answered: ${answer}`);
    };
    await Promise.all(
      this.channels.map(async (channel) => {
        const name = channel.nameOn(home);
        await order(oper, `create ${home.name}${name}`);
        for (const leaf of this.sites.filter((site) => site !== home))
          await order(home.oper, `link ${home.name}${name} ${leaf.name}${channel.nameOn(leaf)}`);
      }),
    );
    for (const site of this.sites) for (const player of site.online) player.send(`JOIN ${this.busy.nameOn(site)}`);
    await this.referee.startPlay();
  }

  async #playRound(actions) {
    const { pick, chance, below } = this.random;
    const pace = pick(PACES_MS);
    const restartAt = chance(RESTARTS_IN_A_ROUND) ? below(STEPS_IN_A_ROUND / 2) : undefined;
    const handOverAt = this.keepsLinks && restartAt === undefined ? below(STEPS_IN_A_ROUND) : undefined;
    for (let step = 0; step < STEPS_IN_A_ROUND; step++) {
      if (step === handOverAt) this.inBackground(this.#replaceWorker());
      if (step === restartAt) {
        this.#restarting = this.#restart().finally(() => (this.#restarting = undefined));
        this.inBackground(this.#restarting);
      }
      for (const site of this.sites) for (const player of site.online) player.catchUp();
      actions.step();
      // Play slows down during a restart, so that some of it meets the new bursts.
      await delay(below(this.#restarting ? 150 : pace));
    }
  }

  async #run() {
    await this.#setUp();
    const actions = new Actions(this);
    for (let round = 1; round <= ROUNDS; round++) {
      this.trace.note('-', `round ${round}`);
      await this.#playRound(actions);
      while (this.#background.size > 0) await Promise.all(this.#background);
      await this.referee.judge();
    }
  }

  /** Resolves to how much happened. A failure names the file that has the whole trace. */
  static async play(seed, kinds, { keepTrace }) {
    const game = new Game(seed, kinds);
    const file = join(tmpdir(), `trestle-random-${process.pid}-${seed}.log`);
    const save = (verdict) => writeFileSync(file, `Seed ${seed}: ${game.title}\n${game.trace}${verdict}\n`);
    try {
      await game.#run();
      if (keepTrace) save('It converged.');
      return {
        lines: game.referee.traffic,
        messages: game.referee.deliveriesChecked,
        restarts: game.#restarts,
        handOvers: game.#handOvers,
      };
    } catch (error) {
      save(error.stack);
      const message = `Seed ${seed}: ${game.title}\n${error.message}\nThe trace is in ${file}`;
      throw Object.assign(new Error(message), { stack: message });
    } finally {
      for (const site of game.sites) site.mayBeUnlinked = true;
      await game.daemon?.stop();
      await Promise.all(game.sites.map((site) => site.stop()));
      rmSync(game.#folder, { recursive: true, force: true });
    }
  }
}

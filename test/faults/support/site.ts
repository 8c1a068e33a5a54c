import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkClones, checkRelay } from '../../plugins/relay/model/checks.ts';
import { Daemon } from './daemon.ts';
import { eventually } from './eventually.ts';
import { Hub } from './hub.ts';
import { seeded } from './random.ts';

export const RELAYED = ['#c', '#d'];

/** A folder, some hubs on loopback, and one daemon after another that links to them. */
export class Site {
  folder = mkdtempSync(join(tmpdir(), 'trestle-faults-'));

  static async open(networks, seed = 1) {
    const site = new Site();
    site.random = seeded(seed);
    site.hubs = await Promise.all(Array.from({ length: networks }, (_, i) => new Hub(i, site.random).listen()));
    return site;
  }

  spawn(options) {
    for (const hub of this.hubs) hub.drop();
    this.daemon = new Daemon(this.folder, this.hubs, options);
    return this.daemon;
  }

  async start(options) {
    await this.spawn(options).during(Promise.all(this.hubs.map((hub) => hub.linked())));
    return this.daemon;
  }

  /** Gives each network `users` users in the relayed channels, starts the daemon, and links the channels. */
  async startRelay(users, options) {
    for (const hub of this.hubs) for (let i = 0; i < users; i++) hub.arrive(RELAYED);
    await this.start(options);
    const [home, ...leaves] = this.hubs;
    for (const name of RELAYED) {
      assert.match(await leaves[0].ask('Trestle', `create n0${name}`), /^Done/);
      for (const { net } of leaves)
        assert.match(await home.ask('Trestle', `link n0${name} ${net.name}${name} --force-ts`), /^Done/);
    }
    await this.converged();
    return this.daemon;
  }

  /** Resolves once all networks agree on the relayed channels, and fails if Trestle did anything illegal on the way. */
  async converged({ expected } = {}) {
    const nets = this.hubs.map(({ net }) => net);
    const endsOf = (name) => nets.map((net) => ({ net, channel: net.channel(name), label: net.name + name }));
    for (const hub of this.hubs) hub.flush();
    await this.daemon.during(
      eventually(() => {
        for (const name of RELAYED) checkRelay(endsOf(name), new Map());
        for (const net of nets) checkClones(net, nets, new Set(RELAYED.map((name) => net.channel(name))));
      }),
    );
    const errors = this.daemon.errors.filter((error) => !expected?.test(error));
    assert.deepEqual([...errors, ...nets.flatMap(({ faults }) => faults)], []);
  }

  async close() {
    await this.daemon?.kill();
    await Promise.all(this.hubs.map((hub) => hub.close()));
    rmSync(this.folder, { recursive: true, force: true });
  }
}

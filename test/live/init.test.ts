import { expect, it, onTestFinished } from 'vitest';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { runCli, spawnCli } from '../cli/support.ts';
import { folderWith } from '../config/support.ts';
import { describeLive } from './support/live.ts';

describeLive(ircdKinds, (kind) => {
  it.each(kind === 'inspircd3' ? ['no', 'yes'] : [kind === 'ircu' ? 'no' : 'yes'])(
    'links by the block that init prints (TLS: %s)',
    async (ssl) => {
      const options = { tls: true, extraConfig: '' };
      const ircd = await startIrcd(kind, options);
      onTestFinished(() => ircd.stop());
      const folder = folderWith();
      const { serverPort, fingerprint } = ircd.tls;
      const where =
        ssl === 'yes' ? ['--port', serverPort, '--ssl-fingerprint', fingerprint] : ['--port', ircd.serverPort];
      const { code, stdout, stderr } = await runCli(
        folder,
        'init',
        '--ircd',
        kind.replace(/\d$/, ''),
        ...where.map(String),
      );
      expect(code, stderr).toBe(0);

      options.extraConfig = stdout;
      await ircd.restart();
      const alice = await ircd.connect('alice');
      await alice.join('#chan');
      const bob = await ircd.connect('bob');
      await bob.join('#chan');
      await spawnCli(folder, 'run', 'trestle.yml').printed(/Linked to/);
      await expect.poll(() => alice.whois('ModeBot'), { timeout: 10_000 }).not.toBeNull();

      alice.say('Trestle', /\/msg Trestle (.*)/.exec(stderr)[1]);
      await alice.expect(/logged in as admin/);
      alice.say('ModeBot', 'setacc #chan bob!*@* o');
      alice.say('ModeBot', 'syncacc #chan');
      await bob.expect(/^:(ModeBot!\S+|trestle\.mynet\.local) MODE #chan \+o :?bob/);
    },
  );
});

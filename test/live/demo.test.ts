import { tmpdir } from 'node:os';
import { expect, it } from 'vitest';
import { runCli } from '../cli/support.ts';
import { describeLive } from './support/live.ts';

describeLive(['inspircd3'], () => {
  it('plays the demo, with no log entry among its lines', async () => {
    const { code, stdout, stderr } = await runCli(tmpdir(), 'demo', '--check');
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(stdout).toMatch(/The clients saw all that they should\.\n$/);
    expect(stdout).not.toContain('"level"');
  }, 60_000);
});

import { stripVTControlCharacters } from 'node:util';
import { expect, it, vi } from 'vitest';
import { Logs } from '../../src/log/logs.ts';
import { logAudit } from '../../src/services/audit.ts';

/** The lines that a terminal shows of what `use` logs, without their colours and times. */
function onTerminal(use) {
  let shown = '';
  const terminal = { isTTY: true, write: (text) => (shown += text) };
  const stdout = vi.spyOn(process, 'stdout', 'get').mockReturnValue(terminal);
  try {
    use(new Logs('INFO').root.child({ network: 'alpha' }));
  } finally {
    stdout.mockRestore();
  }
  return stripVTControlCharacters(shown)
    .replace(/^\[[\d:.]+\] /gm, '')
    .trimEnd()
    .split('\n');
}

it('shows an entry of the audit trail, or a traced line, as one line on a terminal', () => {
  const lines = onTerminal((log) => {
    logAudit(log, { caller: 'alice', command: 'create', targets: ['#chat'], outcome: 'done' });
    log.info({ trace: true }, '< PING hub.test');
  });
  expect(lines).toEqual(['INFO: (alpha) alice used create #chat: done', 'INFO: (alpha) < PING hub.test']);
});

it("still shows an error's stack on a terminal", () => {
  expect(onTerminal((log) => log.error({ err: new Error('the cause') }, 'It failed')).join()).toContain('console.test');
});

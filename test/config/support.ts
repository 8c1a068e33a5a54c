import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { describeProblem } from '../../src/config/problems.ts';
import { Planner } from '../../src/host/plan.ts';
import { problemsOf } from '../../src/host/verdict.ts';

/** A folder with these files, which goes with the test. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'trestle-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const SERVERS = `servers:
  net:
    protocol: inspircd
    ip: 127.0.0.1
    port: 7000
    hostname: services.test
    sid: "007"
    sendpass: "12345"
    recvpass: "0042"
`;

/** Reads `text` as the file t.yml. `problems` are the lines that an operator would see. */
export async function read(text, otherFiles = {}) {
  const folder = folderWith({ 't.yml': text, ...otherFiles });
  const short = (line) => line.replaceAll(`${folder}/`, '');
  try {
    const plan = await new Planner(join(folder, 't.yml'), {}).plan(new Map(), []);
    const { config } = plan;
    const problems = problemsOf(plan);
    return {
      config,
      settings: config.settings,
      net: config.networks.get('net')?.config,
      problems: problems.map((problem) => short(`${problem.severity} ${describeProblem(problem)}`)),
    };
  } catch (error) {
    if (error.name !== 'ConfigError') throw error;
    return { problems: error.message.split('\n').map((line) => short(`error ${line}`)) };
  }
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath, pathToFileURL } from 'node:url';

const inProject = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
const FROM_SOURCE = ['--import', tsx, inProject('src/cli/main.ts')];
export const BUILT = [inProject('dist/src/cli/main.js')];
const env = { ...process.env, TSX_TSCONFIG_PATH: inProject('tsconfig.json') };

const KEPT_LOG_ENTRIES = 1000;

/** The real `trestle run`, in a process of its own. */
export class Daemon {
  logs = [];
  stderr = '';

  /** `program` is what Node is given to run, and `wrapper` a command that ends by becoming Node. */
  constructor(folder, hubs, { config = {}, link = {}, program = FROM_SOURCE, wrapper = [] } = {}) {
    const whole = {
      servers: Object.fromEntries(hubs.map((hub) => [hub.net.name, { ...hub.block, ...link }])),
      permissions: { $ircop: ['*'] },
      plugins: ['commands', 'automode', 'relay', 'probe'],
      // Random users repeat themselves, and Relay would take that for a fight and give way.
      relay: { enable_default_claim: false, claim_bounce_limit: -1 },
      ...config,
      trestle: { plugin_dirs: [fileURLToPath(new URL('.', import.meta.url))], ...config.trestle },
    };
    writeFileSync(join(folder, 'trestle.yml'), JSON.stringify(whole));
    const [command, ...args] = [...wrapper, process.execPath, '--expose-gc', ...program, 'run', 'trestle.yml'];
    this.child = spawn(command, args, { cwd: folder, env, stdio: ['ignore', 'pipe', 'pipe', 'ipc'] });
    this.child.stderr.on('data', (text) => {
      this.stderr += text;
    });
    createInterface(this.child.stdout).on('line', (line) => {
      if (line.endsWith('}')) this.logs.push(JSON.parse(line));
      if (this.logs.length > KEPT_LOG_ENTRIES) this.logs = this.logs.filter(({ level }) => level === 'error');
    });
    this.ended = once(this.child, 'close');
  }

  /** The errors in the log, but for lost links. */
  get errors() {
    const errors = this.logs.filter(({ level, msg }) => level === 'error' && !/^Link (lost|failed)/.test(msg));
    return errors.map(({ msg, err }) => (err ? `${msg}: ${err.stack}` : msg));
  }

  /** Resolves as `work` does, unless the process ends first. */
  during(work) {
    const died = this.ended.then(([code, signal]) => {
      throw new Error(`The daemon ended (${signal ?? code}): ${this.stderr}${this.errors.join('\n')}`);
    });
    return Promise.race([work, died]);
  }

  /** Memory after a collection, open sockets, pending timers, and bytes that wait to be sent. */
  async measure() {
    this.child.send('measure');
    const [figures] = await this.during(once(this.child, 'message', { signal: AbortSignal.timeout(40_000) }));
    return figures;
  }

  async kill() {
    this.child.kill('SIGKILL');
    await this.ended;
  }
}

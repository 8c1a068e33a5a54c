import { z } from 'zod';
import { ConfigError } from '../config/problems.ts';
import { type Dispatch, ERROR_CODES, RpcError } from '../control/json-rpc.ts';
import { messageOf, NotAuthorizedError, TrestleError } from '../errors.ts';
import type { Logger } from '../log/logger.ts';
import { type Network, networkBehind } from '../network/network.ts';
import type { OutsideCaller } from '../network/remote-callers.ts';
import { version } from '../package-info.ts';
import { findNetwork } from '../services/arguments.ts';
import { logAudit } from '../services/audit.ts';
import type { Service } from '../services/service.ts';
import type { Running } from './apply-config.ts';
import type { Core } from './core.ts';
import { statusOf } from './status.ts';
import type { Trestle } from './trestle.ts';
import { requireWorker, type WorkerLink } from './worker-link.ts';

/** What the methods act on. */
export interface Controlled extends Pick<Trestle, 'rehash' | 'stop' | 'startedAt'> {
  readonly running: Running | undefined;
  /** The absolute path of the config, unless that was given as an object. */
  readonly configFile: string | undefined;
  readonly log: Logger;
  readonly worker: WorkerLink | undefined;
}

export interface MethodCaller extends OutsideCaller {
  /** Throws if the caller may give no command on this network. */
  checkNetwork(irc: Network): void;
}

export const CONSOLE: MethodCaller = {
  place: 'the console',
  nick: 'console',
  address: 'localhost',
  login: '',
  isConsole: true,
  hasPermission: () => true,
  checkNetwork() {},
};

interface Method<Params extends z.ZodObject = z.ZodObject> {
  readonly params?: Params;
  readonly permission?: string;
  /** Whether each use is written to the audit trail. A refusal always is. */
  readonly audited?: boolean;
  run(trestle: Controlled, caller: MethodCaller, params: z.output<Params>): unknown;
}

const method = <Params extends z.ZodObject>(definition: Method<Params>): Method => definition;

function runningOf({ running }: Controlled): Running {
  if (!running) throw new TrestleError('Trestle is starting or stopping. Try again in a moment.');
  return running;
}

/** By the name of its service, or by its nick. */
function findService({ services }: Core, irc: Network, name: string): Service {
  const nickOf = (service: Service) => service.config.on(irc.name).nick ?? service.options.defaultNick;
  const all = [...services.all()];
  const wanted = name.toLowerCase();
  const found =
    services.get(wanted === 'pylink' ? services.main.name : wanted) ??
    all.find((service) => nickOf(service)?.toLowerCase() === wanted);
  if (found) return found;
  throw new TrestleError(`There is no bot ${name}. There is ${all.map((one) => nickOf(one) ?? one.name).join(', ')}.`);
}

/** All that the control socket and JSON-RPC over HTTP offer. */
const METHODS: Record<string, Method> = {
  about: {
    permission: 'core.status',
    run: ({ configFile, worker }) => ({ version, pid: worker?.holderPid ?? process.pid, config: configFile ?? null }),
  },

  status: { permission: 'core.status', run: (trestle) => statusOf(runningOf(trestle), trestle.startedAt) },

  rehash: {
    permission: 'core.rehash',
    audited: true,
    async run(trestle) {
      try {
        return { warnings: await trestle.rehash() };
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
        throw new TrestleError(`${error.message}\nThe config has errors, so nothing was changed.`);
      }
    },
  },

  restart: {
    permission: 'core.restart',
    audited: true,
    run: ({ worker }) =>
      requireWorker(worker)
        .restart()
        .then(() => ({})),
  },

  last_restart: { permission: 'core.status', run: ({ worker }) => worker?.lastRestart ?? null },

  stop: {
    permission: 'core.shutdown',
    audited: true,
    run(trestle, { nick }) {
      // The answer must leave before the listener closes.
      setImmediate(() => void trestle.stop(`Shut down by ${nick}`));
      return {};
    },
  },

  command: method({
    params: z.strictObject({
      network: z.string(),
      bot: z.string(),
      command: z.string().regex(/^[^\r\n\0]*\S[^\r\n\0]*$/, 'this must be one line that is not empty'),
    }),
    run(trestle, caller, { network, bot, command }) {
      const { core } = runningOf(trestle);
      const irc = networkBehind(findNetwork(network, core.networks));
      caller.checkNetwork(irc);
      return core.commands.runForOutsider(caller, irc, findService(core, irc, bot), command);
    },
  }),
};

function readParams(schema: z.ZodObject, params: unknown): Record<string, unknown> {
  const names = Object.keys(schema.shape);
  const named = Array.isArray(params) ? Object.fromEntries(params.map((value, i) => [names[i] ?? i, value])) : params;
  const { data, error } = schema.safeParse(named ?? {});
  if (data) return data;
  const faults = error.issues.map(({ path, message }) => [...path, message].join(': '));
  throw new RpcError(ERROR_CODES.params, `The params are wrong (${faults.join('; ')}).`);
}

/** The methods, as one caller may use them. */
export function methodsFor(trestle: Controlled, caller: MethodCaller): Dispatch {
  const who = caller.isConsole ? 'The console' : `${caller.login} from ${caller.place} (${caller.address})`;
  return async (name, params) => {
    const found = Object.hasOwn(METHODS, name) ? METHODS[name] : undefined;
    if (!found) throw new RpcError(ERROR_CODES.method, `The methods are ${Object.keys(METHODS).join(', ')}.`);
    const entry = { caller: who, command: name };
    try {
      if (found.permission && !caller.hasPermission([found.permission]))
        throw new NotAuthorizedError([found.permission]);
      const result = await found.run(trestle, caller, readParams(found.params ?? z.strictObject({}), params));
      if (found.audited) logAudit(trestle.log, { ...entry, outcome: 'done' });
      return result;
    } catch (error) {
      if (error instanceof NotAuthorizedError)
        logAudit(trestle.log, { ...entry, outcome: 'refused' }, messageOf(error));
      else if (found.audited) logAudit(trestle.log, { ...entry, outcome: 'failed' });
      throw error;
    }
  };
}

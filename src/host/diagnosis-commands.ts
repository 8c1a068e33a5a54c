import { join } from 'node:path';
import type { Grant } from '../access/permissions.ts';
import { TrestleError } from '../errors.ts';
import type { Irc } from '../network/irc.ts';
import { networkBehind } from '../network/network.ts';
import type { ServiceBot } from '../services/bot.ts';
import type { CommandHandler } from '../services/command.ts';
import { formatDuration } from '../words.ts';
import type { Running } from './apply-config.ts';
import type { Core } from './core.ts';
import { builtInNames } from './modules.ts';

const TRACE_SECONDS = 600;

function isOn(setting: string): boolean {
  if (!/^(on|off)$/i.test(setting)) throw new TrestleError(`${setting} is neither on nor off.`);
  return setting.toLowerCase() === 'on';
}

const tell = (irc: Irc, text: string) => irc.reply(text, { private: true });

const originOf = ({ mask, plugin }: Grant) => `to ${mask}, ${plugin ? `a default of ${plugin}` : 'in the config'}`;

/** The permissions that a command declares, or else `word` itself if that is a permission. */
function permissionsFor({ services }: Core, word: string): string[] {
  const options = [...services.all()].map(({ commands }) => commands.find(word)).find((found) => found?.rest === '')
    ?.command.options;
  if (!options && !word.includes('.'))
    throw new TrestleError(`There is no command ${word}. A permission has a dot in it, as in core.rehash.`);
  if (!options) return [word];
  const names = [options.permission ?? [], Object.keys(options.handlerPermissions ?? {})].flat();
  return names.map((name) => name.replace(/\.?[[<].*/, ''));
}

/** A network without `record_link` is recorded under `dataFolder`. */
export function addDiagnosisCommands({ core, plugins }: Running, dataFolder: string): void {
  // These names are common, and a plugin that has one of them must keep working.
  const addCmd: ServiceBot['addCmd'] = (name, options, handler) =>
    core.services.main.commands.add({
      name,
      options,
      handler: handler as CommandHandler,
      owner: core.owner,
      limiter: undefined,
      replaceable: true,
    });

  addCmd(
    'plugins',
    {
      help: 'Lists the plugins that are loaded, and those that are not.',
      args: {},
      permission: ['core.plugins', 'core.status'],
    },
    (irc) => {
      const { loaded } = plugins;
      const listed = core.settings.plugins;
      const names = Array.from(loaded, ([key, { name }]) =>
        listed.includes(key) ? name : `${name} (not in the config)`,
      );
      const isIdle = (name: string) => ![...loaded].some(([key, scope]) => name === key || name === scope.name);
      const missing = listed.filter(isIdle);
      tell(irc, `Loaded: ${names.join(', ') || 'none'}`);
      if (missing.length > 0) tell(irc, `In the config, but not loaded: ${missing.join(', ')}`);
      tell(irc, `Built in, and not loaded: ${builtInNames('plugin').filter(isIdle).sort().join(', ') || 'none'}`);
    },
  );

  addCmd(
    'connect',
    {
      help: 'Links to a network now, without waiting for the next try.',
      args: { network: 'network' },
      permission: ['core.connect', 'networks.connect'],
    },
    (irc, _source, _args, { network }) => {
      if (network.connected) throw new TrestleError(`${network.name} is linked already.`);
      const { connecting } = network.stats;
      network.connect();
      irc.reply(`${connecting ? 'Already connecting' : 'Connecting'} to ${network.name}.`);
    },
  );

  addCmd(
    'permissions',
    {
      help: 'Shows which permissions you or another user have, and where each comes from.\nAdd a permission or a command after the nick to ask about that one alone.',
      args: { user: 'user?', permission: 'words?' },
      examples: ['permissions alice', 'permissions alice core.rehash', 'permissions alice kill'],
      handlerPermissions: { 'core.permissions': 'for another user' },
    },
    (irc, source, _args, { user = irc.users.get(source), permission }) => {
      if (user?.uid !== source) irc.checkPermissions(source, 'core.permissions');
      if (!user || irc.findUser(user.nick) !== user) throw new TrestleError('Name a user of this network.');
      const grants = core.permissions.grantsTo(irc, user);
      if (!permission) {
        tell(irc, `${user.hostmask} has ${grants.length > 0 ? 'these grants:' : 'no grants.'}`);
        for (const grant of grants) tell(irc, `  ${grant.globs.join(', ')} (${originOf(grant)})`);
        return;
      }
      const needed = permissionsFor(core, permission.join(' '));
      if (needed.length === 0) tell(irc, `${permission.join(' ')} needs no permission.`);
      for (const wanted of new Set(needed)) {
        const reasons = grants.flatMap((grant) =>
          grant.globs.filter((glob) => irc.matchText(glob, wanted)).map((glob) => `${glob} ${originOf(grant)}`),
        );
        const answer =
          reasons.length > 0 ? `has ${wanted}, by the grant of ${reasons.join('; and of ')}` : `lacks ${wanted}`;
        tell(irc, `${user.nick} ${answer}.`);
      }
    },
  );

  addCmd(
    'tracelink',
    {
      help: 'Logs the lines that Trestle exchanges with a network.\nPasswords, keys and message text are masked. The trace ends after ten minutes, unless you give another duration.',
      args: { network: 'network', setting: 'word', duration: 'duration?' },
      usage: '<network> <on|off> [<duration>]',
      examples: ['tracelink othernet on 2m', 'tracelink othernet off'],
      permission: 'core.tracelink',
    },
    (irc, _source, _args, { network, setting, duration = TRACE_SECONDS }) => {
      const { diagnosis } = networkBehind(network).connector;
      if (isOn(setting)) {
        diagnosis.startTrace(duration);
        irc.reply(`Done. The lines of ${network.name} are logged at the level INFO for ${formatDuration(duration)}.`);
      } else irc.reply(diagnosis.stopTrace() ? 'Done.' : `${network.name} was not being traced.`);
    },
  );

  addCmd(
    'recordlink',
    {
      help: 'Records the lines of a server link in a file, until you turn it off or rehash.\nPasswords, keys and message text are masked. To replay a recording in a test, start it before the link comes up.',
      args: { network: 'network', setting: 'word' },
      usage: '<network> <on|off>',
      permission: 'core.recordlink',
    },
    (irc, _source, _args, { network, setting }) => {
      if (network.kind === 'bot') throw new TrestleError(`${network.name} is no server link. Use tracelink instead.`);
      const { diagnosis } = networkBehind(network).connector;
      const folder = network.config.record_link || join(dataFolder, 'recordings');
      const before = diagnosis.recordingPath;
      diagnosis.record(isOn(setting) ? folder : undefined);
      if (!isOn(setting)) return irc.reply(before ? `Done. The recording is ${before}.` : 'Done.');
      if (!network.connected) return irc.reply(`Done. The next link of ${network.name} is recorded in ${folder}.`);
      if (!diagnosis.recordingPath) throw new TrestleError(`Cannot record in ${folder}. The cause is in the log.`);
      irc.reply(`Done. ${network.name} is being recorded in ${diagnosis.recordingPath}.`);
    },
  );
}

import type { Grant } from '../access/permissions.ts';
import { TrestleError } from '../errors.ts';
import type { Irc } from '../network/irc.ts';
import type { ServiceBot } from '../services/bot.ts';
import type { CommandHandler } from '../services/command.ts';
import type { Running } from './apply-config.ts';
import type { Core } from './core.ts';
import { builtInNames } from './modules.ts';

const tell = (irc: Irc, text: string) => irc.reply(text, { private: true });

const originOf = ({ mask, plugin }: Grant) => `to ${mask}, ${plugin ? `a default of ${plugin}` : 'in the config'}`;

/** The permissions that a command declares, or else `word` itself. */
function permissionsFor({ services }: Core, word: string): string[] {
  const options = [...services.all()].map(({ commands }) => commands.find(word)).find((found) => found?.rest === '')
    ?.command.options;
  if (!options) return [word];
  const names = [options.permission ?? [], Object.keys(options.handlerPermissions ?? {})].flat();
  return names.map((name) => name.replace(/\.?[[<].*/, ''));
}

export function addDiagnosisCommands({ core, plugins }: Running): void {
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

  addCmd('plugins', { help: 'Lists the plugins.', args: {}, permission: ['core.plugins', 'core.status'] }, (irc) => {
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
  });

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
      help: 'Shows the grants that apply to you, or to another user.\nGiven a permission or a command, it shows whether they have it, and by which grant.',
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
}

import { TrestleError } from '../errors.ts';
import type { Irc } from '../network/irc.ts';
import { networkBehind } from '../network/network.ts';
import type { ServiceBot } from '../services/bot.ts';
import type { Core } from './core.ts';
import type { Trestle } from './trestle.ts';
import { requireWorker, type WorkerLink } from './worker-link.ts';

export interface PluginControl {
  readonly worker: WorkerLink | undefined;
  loadPlugin(name: string): Promise<void>;
  unloadPlugin(name: string): Promise<void>;
  reloadPlugin(name: string): Promise<void>;
}

const MAX_REPORTED_LINES = 10;

function replyAll(irc: Irc, lines: readonly string[]): void {
  for (const line of lines.slice(0, MAX_REPORTED_LINES)) irc.reply(line, { private: true });
  if (lines.length > MAX_REPORTED_LINES)
    irc.reply(`The log has ${lines.length - MAX_REPORTED_LINES} more.`, { private: true });
}

export function addControlCommands(bot: ServiceBot, trestle: Trestle & PluginControl): void {
  bot.addCmd(
    'rehash',
    {
      help: 'Reads the config again, and applies it.\nIf the config has errors, Trestle lists them and changes nothing.',
      args: {},
      permission: 'core.rehash',
    },
    async (irc) => {
      try {
        replyAll(
          irc,
          (await trestle.rehash()).map((warning) => `Warning: ${warning}`),
        );
        irc.reply('Done.');
      } catch (error) {
        if (!(error instanceof TrestleError)) throw error;
        irc.error('The config has errors, so nothing was changed.');
        // Warnings would crowd the errors out of the few lines that are sent.
        replyAll(
          irc,
          error.message.split('\n').filter((line) => !line.endsWith('(warning)')),
        );
      }
    },
  );

  bot.addCmd(
    'restart',
    {
      help: 'Restarts Trestle without a netsplit, in the version that is installed now.\nThis works only with keep_links: true in the config.',
      args: {},
      permission: 'core.restart',
    },
    async (irc, source) => {
      const worker = requireWorker(trestle.worker);
      const caller = irc.users.get(source);
      try {
        await worker.restart(caller?.origin ?? { network: irc.name, uid: source });
        irc.reply('Restarting.');
      } catch (error) {
        if (!(error instanceof TrestleError)) throw error;
        const lines = error.message.split('\n');
        irc.error(lines.pop() ?? '');
        replyAll(irc, lines);
      }
    },
  );

  bot.addCmd(
    'shutdown',
    { help: 'Leaves all networks and stops Trestle.', args: {}, permission: 'core.shutdown' },
    (irc, source) => {
      irc.reply('Shutting down.');
      // This is not awaited, so that the command is in the log before the files close.
      void trestle.stop(`Shut down by ${irc.users.get(source)?.nick}`);
    },
  );

  const args = { plugin: 'word' } as const;
  bot.addCmd(
    'load',
    { help: 'Loads a plugin.', args, permission: ['core.load', 'core.reload'] },
    async (irc, _source, _args, { plugin }) => {
      await trestle.loadPlugin(plugin);
      irc.reply(`Done. Loaded ${plugin}.`);
    },
  );

  bot.addCmd(
    'unload',
    {
      help: "Unloads a plugin.\nTrestle keeps the plugin's stored data.",
      args,
      permission: ['core.unload', 'core.reload'],
    },
    async (irc, _source, _args, { plugin }) => {
      await trestle.unloadPlugin(plugin);
      irc.reply(`Done. Unloaded ${plugin}.`);
    },
  );

  bot.addCmd(
    'reload',
    {
      help: 'Loads a plugin again, with its current code.\nIf that fails, the old version keeps running.',
      args,
      permission: 'core.reload',
    },
    async (irc, _source, _args, { plugin }) => {
      await trestle.reloadPlugin(plugin);
      irc.reply(`Done. Reloaded ${plugin}.`);
    },
  );
}

export function addLoginCommands(bot: ServiceBot, { logins }: Core): void {
  const recordOf = (irc: Irc, uid: string) => {
    const user = networkBehind(irc).state.users.get(uid);
    if (!user || user.internal) throw new TrestleError('Only a user of this network has a login.');
    return user;
  };

  bot.addCmd(
    'identify',
    {
      help: 'Logs you in to a Trestle account.\nYou need no password if the account lists your TLS client certificate or your services (NickServ) account.',
      args: { account: 'word', password: 'text?' },
      aliases: ['login', 'id'],
      privateOnly: true,
      featured: true,
    },
    async (irc, source, _args, { account, password }) => {
      const user = recordOf(irc, source);
      // The bot would not see this user quit, and the login would pass to whoever took the nick.
      if (irc.kind === 'bot' && user.channels.size === 0)
        throw new TrestleError('Join a channel that I am in first: I cannot follow you elsewhere.');
      const name = await logins.identify(networkBehind(irc), user, account, password?.trimEnd());
      irc.reply(`You are now logged in as ${name}.`);
    },
  );

  bot.addCmd(
    'logout',
    {
      help: 'Logs you out of your Trestle account.\nIf you name a user, it logs that user out instead.',
      handlerPermissions: { 'commands.logout.force': 'for a user on another account' },
      args: { user: 'user?' },
    },
    (irc, source, _args, { user }) => {
      const caller = irc.users.get(source);
      const target = recordOf(irc, user?.uid ?? source);
      if (target !== caller && !(caller?.login && caller.login === target.login))
        irc.checkPermissions(source, 'commands.logout.force');
      if (!target.login)
        throw new TrestleError(target === caller ? 'You are not logged in.' : `${target.nick} is not logged in.`);
      irc.log.info(`${caller?.hostmask} logged ${target.nick} out of ${target.login}`);
      logins.logout(networkBehind(irc), target);
      irc.reply('Done.');
    },
  );

  bot.addCmd(
    'status',
    { help: 'Shows whether you are logged in, and whether you are an oper.', args: {} },
    (irc, source) => {
      const user = irc.users.get(source);
      irc.reply(user?.login ? `You are logged in as ${user.login}.` : 'You are not logged in.');
      irc.reply(user?.isOper ? `You are an oper (${user.opertype}).` : 'You are not an oper.');
    },
  );
}

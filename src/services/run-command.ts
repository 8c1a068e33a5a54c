import type { Clock } from '../clock.ts';
import type { Settings } from '../config/schema.ts';
import { NotAuthorizedError, TrestleError } from '../errors.ts';
import type { Activity, Reply } from '../hooks/activity.ts';
import type { Masks } from '../masks/masks.ts';
import type { Irc } from '../network/irc.ts';
import type { Network } from '../network/network.ts';
import type { User } from '../state/views.ts';
import { StoreError } from '../store/store.ts';
import { readArguments, UsageError } from './arguments.ts';
import type { BotUsers } from './bot-users.ts';
import type { CommandHandler, NetworkChannel } from './command.ts';
import type { Command } from './command-table.ts';
import { ALLOWANCE, FloodGuard } from './flood-guard.ts';
import { subcommandsOf, synopsis } from './help.ts';
import type { ServiceRegistry } from './registry.ts';
import type { Service } from './service.ts';

/** One line that a user sent to a bot. */
export interface Call {
  readonly irc: Network;
  /** The service whose bot was addressed. That bot may also speak for services that have none. */
  readonly speaker: Service;
  readonly caller: User;
  /** Where it was said, if not in private. */
  readonly channel: string | undefined;
  /** Whether it was said in a channel of another network. */
  readonly saidInRemoteChannel?: boolean;
}

interface Dependencies {
  readonly activity: Activity;
  readonly clock: Clock;
  readonly bots: BotUsers;
  readonly services: ServiceRegistry;
  readonly masks: Masks<Irc>;
  readonly networks: ReadonlyMap<string, Irc>;
  readonly settings: Settings;
}

/** Finds a command, enforces its declaration, runs it, and turns whatever goes wrong into a reply. */
export class CommandRunner {
  private readonly floods: FloodGuard;

  constructor(private readonly dependencies: Dependencies) {
    this.floods = new FloodGuard(dependencies.clock);
  }

  run(call: Call, line: string): void {
    if (this.countCommand(call)) this.dispatch(call, line, this.replyTo(call));
  }

  /** Counts a command against the flood limit, warns a flooder once, and returns whether to answer. */
  countCommand(call: Call): boolean {
    const verdict = this.floods.countCommand(call.irc, call.caller);
    if (verdict === 'flooding') {
      const { seconds } = ALLOWANCE;
      call.irc.log.warn(`Ignoring ${who(call.caller)} for ${seconds} s: too many commands`);
      const warning = `Error: You are sending commands too fast. This one, and all in the next ${seconds} s, are ignored.`;
      this.replyTo(call)(warning, { private: true });
    }
    return verdict === 'admitted';
  }

  /** Runs the command on another network, which knows the caller as a remote caller until the command has finished. */
  runRemotely(home: Call, irc: Network, speaker: Service, line: string): void {
    if (!irc.connected) throw new TrestleError(`The network ${irc.name} is not connected.`);
    const caller = irc.remoteCallers.add(home.irc, home.caller);
    const call = { irc, speaker, caller, channel: undefined, saidInRemoteChannel: home.channel !== undefined };
    const removeCaller = () => irc.remoteCallers.remove(caller);
    const result = this.dispatch(call, line, this.dependencies.activity.reply ?? this.replyTo(home));
    if (result instanceof Promise) result.then(removeCaller, removeCaller);
    else removeCaller();
  }

  replyTo({ irc, speaker, caller, channel }: Call): Reply {
    return (text, options = {}) => {
      const inChannel =
        channel !== undefined && !(options.private ?? this.dependencies.settings.main.prefer_private_replies);
      // Whoever has this UID after a relink is someone else.
      const reachable = inChannel ? irc.channels.has(channel) : irc.users.get(caller.uid) === caller;
      const source = this.dependencies.bots.get(irc, speaker.name)?.uid ?? irc.sid;
      // Replies often quote users, whose text must not become a CTCP from the bot.
      const plain = text.replaceAll('\x01', '');
      this.floods.countReply(irc, caller);
      if (reachable) irc.msg(inChannel ? channel : caller.uid, plain, { source, notice: options.notice ?? !inChannel });
    };
  }

  private dispatch(call: Call, line: string, reply: Reply): unknown {
    const found = this.dependencies.services.findCommand(call.speaker, call.irc, line);
    if (!found) return this.answerUnknown(call, line, reply);
    const { command, rest } = found;
    return this.dependencies.activity.guard(
      { owner: command.owner, reply },
      () => this.invoke(call, command, rest),
      (error) => reply(`Error: ${this.reportFailure(call, command, error)}`),
    );
  }

  private invoke(call: Call, command: Command, rest: string): unknown {
    const { irc, caller, channel } = call;
    const { options } = command;
    if (options.privateOnly && (channel !== undefined || call.saidInRemoteChannel))
      throw new NotAuthorizedError([], `Send ${command.name} in a private message, not in a channel.`);
    if (options.permission) irc.checkPermissions(caller.uid, options.permission);
    const values = readArguments(options, rest, {
      irc,
      networks: this.dependencies.networks,
      masks: this.dependencies.masks,
    });
    if (options.rank) checkRank(call, command, options.rank, values);
    const { network, uid } = caller.origin ?? { network: irc.name, uid: caller.uid };
    const wait = command.limiter?.take(`${network} ${uid}`) ?? 0;
    if (wait > 0)
      throw new TrestleError(`You are using ${command.name} too often. Try again in ${Math.ceil(wait / 1000)} s.`);
    // Arguments are never logged: any of them may be a password.
    if (options.permission || options.handlerPermissions || options.rank)
      this.logOf(call, command).info(`${who(caller)} used ${command.name}`);
    const words = rest.match(/[^ ]+/g) ?? [];
    return command.handler(irc, caller.uid, words, values as Parameters<CommandHandler>[3], { channel });
  }

  /** Logs the failure if an operator should know of it, and returns the text for the caller. */
  private reportFailure(call: Call, command: Command, error: unknown): string {
    const log = this.logOf(call, command);
    if (error instanceof UsageError) return `${error.message} Usage: ${synopsis(command)}`;
    if (error instanceof NotAuthorizedError)
      log.warn(`Refused ${command.name} to ${who(call.caller)}: ${error.message}`);
    if (error instanceof StoreError) log.error(`${command.name} by ${who(call.caller)}: ${error.message}`);
    if (error instanceof TrestleError) return error.message;
    log.error({ err: error }, `The command ${command.name} failed for ${who(call.caller)}`);
    return `The command ${command.name} failed. The cause is in the log.`;
  }

  private answerUnknown({ irc, speaker, channel }: Call, line: string, reply: Reply): void {
    const { services } = this.dependencies;
    const words = line.match(/[^ ]+/g) ?? [];
    const commands = services.commandsOf(speaker, irc);
    for (let depth = Math.min(words.length, 8); depth > 0; depth--) {
      const names = subcommandsOf(words.slice(0, depth).join(' '), commands).map(({ name }) => name);
      if (names.length === 0) continue;
      reply(`Error: Use one of: ${names.join(', ')}`);
      return;
    }
    const shown =
      speaker.config.on(irc.name).show_unknown_commands ?? services.main.config.on(irc.name).show_unknown_commands;
    if (words[0] && (shown ?? channel === undefined))
      reply(`Error: There is no command ${words[0]}. Send help to see what there is.`);
  }

  private logOf({ irc }: Call, { owner }: Command) {
    return owner.log.child({ network: irc.name });
  }
}

const who = ({ hostmask, login, origin }: User) =>
  hostmask + (login ? ` (${login})` : '') + (origin ? ` from ${origin.network}` : '');

function checkRank(
  { irc, caller, channel: place }: Call,
  { options }: Command,
  rank: string,
  values: Record<string, unknown>,
): void {
  const [key] = Object.entries(options.args ?? {}).find(([name, kind]) => /channel/i.test(kind) && values[name]) ?? [];
  const value = (key === undefined ? place : values[key]) as string | NetworkChannel | { name: string } | undefined;
  if (value === undefined) throw new TrestleError('Use this command in a channel.');
  const name = typeof value === 'string' ? value : 'irc' in value ? value.channel : value.name;
  const elsewhere = typeof value === 'object' && 'irc' in value && value.irc !== irc;
  if (elsewhere || !irc.channels.get(name)?.hasRank(caller.uid, rank))
    throw new NotAuthorizedError([], `You need ${rank} or higher in ${name}.`);
}

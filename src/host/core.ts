import { Logins } from '../access/logins.ts';
import { Permissions } from '../access/permissions.ts';
import type { Clock } from '../clock.ts';
import type { Config } from '../config/config.ts';
import type { Settings } from '../config/schema.ts';
import { Activity, type Owner } from '../hooks/activity.ts';
import { HookBus } from '../hooks/bus.ts';
import { Routes } from '../http/routes.ts';
import type { Logger } from '../log/logger.ts';
import type { Secrets } from '../log/secrets.ts';
import { Masks } from '../masks/masks.ts';
import type { MainBot } from '../network/bot/session.ts';
import type { AnyProtocol } from '../network/connector.ts';
import type { Irc } from '../network/irc.ts';
import type { Network, NetworkDependencies } from '../network/network.ts';
import { isAbsentRecipient } from '../services/absent-recipient.ts';
import { BotUsers } from '../services/bot-users.ts';
import { addHelpCommands } from '../services/help.ts';
import { mainBotOn } from '../services/main-bot.ts';
import { routeMessages } from '../services/messages.ts';
import { Presence } from '../services/presence.ts';
import { answerQueries } from '../services/queries.ts';
import { ServiceRegistry } from '../services/registry.ts';
import { CommandRunner } from '../services/run-command.ts';
import { Sasl } from '../services/sasl/sasl.ts';
import { Whois } from '../services/whois.ts';
import type { Database } from '../store/database.ts';
import type { Dial } from '../wire/transport.ts';

export interface Resources {
  readonly clock: Clock;
  readonly dial: Dial;
  readonly log: Logger;
  readonly secrets: Secrets;
  readonly database: Database;
  /** Holds a folder for each plugin that asks for one. */
  readonly pluginDataDir: string;
  readonly networks: ReadonlyMap<string, Network>;
}

/** The parts of a running instance, wired to each other. */
export class Core implements NetworkDependencies {
  readonly clock: Clock;
  readonly dial: Dial;
  readonly log: Logger;
  readonly secrets: Secrets;
  readonly database: Database;
  readonly pluginDataDir: string;
  readonly networks: ReadonlyMap<string, Network>;
  readonly owner: Owner;
  readonly activity = new Activity();
  readonly hooks: HookBus<Network>;
  readonly masks: Masks<Irc>;
  readonly permissions: Permissions;
  readonly logins: Logins;
  readonly services: ServiceRegistry;
  readonly bots: BotUsers;
  readonly presence: Presence;
  readonly commands: CommandRunner;
  readonly whois: Whois;
  readonly sasl: Sasl;
  readonly routes = new Routes();
  /** What plugins provide to each other, by the name of its token. */
  readonly apis = new Map<string, unknown>();

  constructor(
    public config: Config<AnyProtocol>,
    resources: Resources,
  ) {
    ({
      clock: this.clock,
      dial: this.dial,
      log: this.log,
      secrets: this.secrets,
      database: this.database,
      pluginDataDir: this.pluginDataDir,
      networks: this.networks,
    } = resources);
    this.owner = { name: 'core', log: this.log };
    this.hooks = new HookBus(this.activity, this.log);
    this.masks = new Masks<Irc>((name) => this.networks.get(name), this.log);
    this.permissions = new Permissions(this.masks, () => this.settings);
    this.logins = new Logins(this.clock, () => this.settings);
    this.services = new ServiceRegistry(() => this.config);
    this.bots = new BotUsers(this.clock);
    this.presence = new Presence(this);
    this.commands = new CommandRunner(this);
    this.whois = new Whois(this);
    this.sasl = new Sasl(this);
    addHelpCommands(this.services.main, this.services, this.owner);
    answerQueries(this.hooks, this.clock);
    routeMessages(this);
  }

  get settings(): Settings {
    return this.config.settings;
  }

  isAbsentRecipient(irc: Irc, target: string): boolean {
    return isAbsentRecipient(irc, target, this.services);
  }

  mainBotOn(irc: Network): MainBot {
    return mainBotOn(irc, this);
  }
}

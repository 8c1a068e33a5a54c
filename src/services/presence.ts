import type { Clock } from '../clock.ts';
import type { Settings } from '../config/schema.ts';
import { messageOf } from '../errors.ts';
import type { Activity } from '../hooks/activity.ts';
import type { HookBus } from '../hooks/bus.ts';
import type { Irc } from '../network/irc.ts';
import type { Network } from '../network/network.ts';
import { isNetworkService } from '../network/network-services.ts';
import { RateLimiter } from '../rate-limiter.ts';
import type { UserRecord } from '../state/records.ts';
import type { Channel, User } from '../state/views.ts';
import type { BotUsers } from './bot-users.ts';
import { identityOf } from './identity.ts';
import type { ServiceRegistry } from './registry.ts';
import type { Service } from './service.ts';

interface Dependencies {
  readonly clock: Clock;
  readonly activity: Activity;
  readonly hooks: HookBus<Network>;
  readonly bots: BotUsers;
  readonly services: ServiceRegistry;
  readonly networks: ReadonlyMap<string, Network>;
  readonly settings: Settings;
}

interface SavedBot {
  readonly uid: string;
  readonly joined: readonly string[];
  readonly nicks?: { readonly wanted: string; readonly given: string };
}

/** How often a bot comes straight back from a kick, a kill or a lost nick. */
const RETURNS = { count: 5, seconds: 30 };
/** These hooks run before any plugin's, so that plugins find the bots in place. */
const FIRST = { priority: Number.MAX_SAFE_INTEGER };
/** The requester of the channels that the config lists. Other channels are requested by plugins. */
const CONFIG = {};

/** Keeps each bot online, under its nick and in its channels, by comparing what is with what should be. */
export class Presence {
  private readonly bots: BotUsers;
  private readonly returns: RateLimiter;
  /** The timers of the bots that must wait before they return. */
  private readonly waiting = new Map<string, () => void>();
  /** The channels that this class joined each bot to. It parts a bot from no others. */
  private readonly joined = new WeakMap<User, WeakSet<Channel>>();
  /** Networks where a bot lacks its nick. */
  private readonly lacksWantedNick = new WeakSet<Irc>();
  /** For each bot, the nick that the config last asked for and the one that it got. */
  private readonly lastNicks = new WeakMap<User, { wanted: string; given: string }>();
  private changesUnderWay = 0;
  private stopped = false;

  constructor(private readonly dependencies: Dependencies) {
    this.bots = dependencies.bots;
    this.returns = new RateLimiter(dependencies.clock, RETURNS);
    const { hooks } = dependencies;
    const left = (irc: Network, user: User) => {
      for (const channel of user.channels) this.leaveIfAlone(irc, channel);
      this.onNickLost(irc, user);
    };
    const resync = (irc: Network) => this.syncNetwork(irc);
    hooks.add('ENDBURST', (irc, source) => void (source === irc.uplink?.sid && resync(irc)), FIRST);
    hooks.add('SQUIT', resync, FIRST);
    hooks.add('QUIT', (irc, _s, _c, { userdata }) => left(irc, userdata), FIRST);
    hooks.add('KILL', (irc, _s, _c, { userdata }) => left(irc, userdata), FIRST);
    hooks.add('NICK', (irc) => void (this.lacksWantedNick.has(irc) && this.syncBots(irc)), FIRST);
    hooks.add('SAVE', (irc, _s, _c, { target }) => this.onNickLost(irc, irc.users.get(target)), FIRST);
    hooks.add(
      'JOIN',
      (irc, _s, _c, { channel, channeldata, ts }) => {
        if (this.isWanted(irc, channel)) this.syncChannel(irc, channel, channeldata.ts !== ts);
      },
      FIRST,
    );
    hooks.add(
      'PART',
      (irc, source, _c, { channels }) => {
        const user = irc.users.get(source);
        for (const name of channels) {
          const channel = irc.channels.get(name);
          if (user && channel && this.joined.get(user)?.delete(channel)) this.returnSoon(irc, user.service, name);
          this.leaveIfAlone(irc, channel);
        }
      },
      FIRST,
    );
    hooks.add(
      'KICK',
      (irc, _s, _c, { channel, target }) => {
        this.returnSoon(irc, irc.users.get(target)?.service, channel);
        this.leaveIfAlone(irc, irc.channels.get(channel));
      },
      FIRST,
    );
  }

  /** No bot parts or quits during `change`, so that a reload shows nothing on IRC. Then all are brought in line. */
  async withoutLeaving<Result>(change: () => Promise<Result>): Promise<Result> {
    this.changesUnderWay++;
    try {
      return await change();
    } finally {
      this.changesUnderWay--;
      this.syncAll();
    }
  }

  syncAll(): void {
    for (const irc of this.dependencies.networks.values()) this.syncNetwork(irc);
  }

  stop(): void {
    this.stopped = true;
    for (const cancel of this.waiting.values()) cancel();
  }

  save(irc: Network): (SavedBot & { readonly service: string })[] {
    return [...this.bots.on(irc)]
      .filter(([service]) => this.bots.get(irc, service))
      .map(([service, bot]) => {
        const joined = [...bot.channels].filter((channel) => this.joined.get(bot)?.has(channel));
        return { service, uid: bot.uid, joined: joined.map(({ name }) => name), nicks: this.lastNicks.get(bot) };
      });
  }

  restore(irc: Network, saved: readonly SavedBot[]): void {
    for (const { uid, joined, nicks } of saved) {
      const bot = irc.state.users.get(uid);
      if (!bot?.service) continue;
      this.bots.add(irc, bot.service, bot);
      if (nicks) this.lastNicks.set(bot, nicks);
      for (const channel of bot.channels) if (joined.includes(channel.name)) this.markJoined(bot, channel);
    }
  }

  /** With `regainStatus`, bots that are there already take their `joinmodes` again. */
  syncChannel(irc: Network, name: string, regainStatus = false): void {
    if (this.stopped || !irc.connected) return;
    const { services } = this.dependencies;
    const key = irc.toLower(name);
    let speakers: Set<Service> | undefined;
    for (const service of services.all()) {
      if (service.wants(irc, key)) speakers = (speakers ?? new Set()).add(services.speakerOf(service, irc));
    }
    const channel = irc.channels.get(name);
    if (speakers && !this.mayStayIn(irc, channel)) speakers = undefined;
    for (const [serviceName, bot] of this.bots.on(irc)) {
      const speaker = services.get(serviceName);
      if (!speaker || !this.bots.get(irc, serviceName)) continue;
      const present = channel?.members.has(bot.uid) ?? false;
      if (!speakers?.has(speaker)) {
        if (channel && present && !this.changesUnderWay && this.joined.get(bot)?.delete(channel))
          this.attempt(irc, bot.nick, () => irc.proto.part(bot.uid, name));
      } else if (irc.kind === 'bot' && channel && present) this.markJoined(bot, channel);
      else if (
        (present ? regainStatus : this.mayJoin(irc, channel)) &&
        !this.waiting.has(waitKey(irc, serviceName, name))
      ) {
        this.attempt(irc, bot.nick, () => this.join(irc, speaker, bot, name));
      }
    }
  }

  private isWanted(irc: Irc, name: string): boolean {
    const key = irc.toLower(name);
    for (const service of this.dependencies.services.all()) if (service.wants(irc, key)) return true;
    return false;
  }

  private syncNetwork(irc: Network): void {
    if (this.stopped || !irc.connected) return;
    this.syncBots(irc);
    const channels = new Set<string>();
    for (const service of this.dependencies.services.all()) {
      service.removeChannels(CONFIG, irc.name);
      for (const name of [...irc.config.channels, ...service.config.on(irc.name).channels])
        service.addChannel(CONFIG, irc, name);
      for (const name of service.reindexChannels(irc)) channels.add(name);
    }
    for (const bot of this.bots.on(irc).values()) for (const { name } of bot.channels) channels.add(name);
    for (const name of channels) this.syncChannel(irc, name);
  }

  private syncBots(irc: Network): void {
    // A bot connection has one user, whose nick its protocol module looks after.
    if (this.stopped || !irc.connected || irc.kind === 'bot') return;
    const { services } = this.dependencies;
    const speakers = new Set(Array.from(services.all(), (service) => services.speakerOf(service, irc)));
    for (const [name, bot] of this.bots.on(irc)) {
      const service = services.get(name);
      if (this.changesUnderWay || (service && speakers.has(service))) continue;
      if (this.bots.get(irc, name)) this.attempt(irc, bot.nick, () => irc.proto.quit(bot.uid, 'Service removed'));
      this.bots.delete(irc, name);
    }
    this.lacksWantedNick.delete(irc);
    for (const service of speakers) {
      if (!this.waiting.has(waitKey(irc, service.name)))
        this.attempt(irc, service.name, () => this.syncBot(irc, service));
    }
  }

  private syncBot(irc: Network, service: Service): void {
    const bot = this.bots.get(irc, service.name);
    const { client, wanted } = identityOf(irc, service, bot, this.dependencies.settings);
    const last = bot && this.lastNicks.get(bot);
    // If a plugin has renamed the bot, it keeps that nick until the config names another.
    if (last?.wanted === wanted && bot?.nick !== last.given && bot?.nick !== bot?.uid) return;
    if (client.nick !== wanted) this.lacksWantedNick.add(irc);
    if (bot) {
      irc.proto.nick(bot.uid, client.nick);
      this.lastNicks.set(bot, { wanted, given: client.nick });
      return;
    }
    const spawned = irc.proto.spawnClient(client) as UserRecord;
    this.lastNicks.set(spawned, { wanted, given: client.nick });
    this.bots.add(irc, service.name, spawned);
  }

  /** After a rehash: bots take a new ident, host or real name where the IRCd lets them, and otherwise reconnect. */
  refreshIdentities(irc: Network, changed: (service: Service) => boolean): void {
    if (irc.kind === 'bot') return;
    for (const service of this.dependencies.services.all()) {
      const bot = this.bots.get(irc, service.name);
      if (!bot || !changed(service)) continue;
      const { client } = identityOf(irc, service, bot, this.dependencies.settings);
      const live = irc.supports('changeOwnHost') && irc.supports('changeOwnIdent') && irc.supports('changeOwnRealname');
      this.attempt(irc, bot.nick, () => {
        if (!live) irc.proto.quit(bot.uid, 'Settings changed');
        else
          for (const field of ['ident', 'host', 'realname'] as const)
            irc.proto.updateClient(bot.uid, field, client[field]);
      });
    }
  }

  private join(irc: Network, service: Service, bot: User, name: string): void {
    // On a bot connection a join is a request, and the channel appears when it is granted.
    if (irc.kind === 'link') irc.proto.sjoin(irc.sid, name, [[service.config.on(irc.name).joinmodes, bot.uid]]);
    else if (irc.supports('join')) irc.proto.join(bot.uid, name);
    const channel = irc.channels.get(name);
    if (channel) this.markJoined(bot, channel);
  }

  private markJoined(bot: User, channel: Channel): void {
    this.joined.set(bot, (this.joined.get(bot) ?? new WeakSet()).add(channel));
  }

  /** A channel that bots keep open would give no ops to the next person who creates it. */
  private mayStayIn(irc: Network, channel: Channel | undefined, counts: (user: User) => boolean = () => true): boolean {
    if (irc.kind === 'bot') return true;
    if (irc.config.join_empty_channels ?? this.dependencies.settings.main.join_empty_channels) return true;
    for (const uid of channel?.members.keys() ?? []) {
      const user = irc.users.get(uid);
      if (user && !user.service && counts(user)) return true;
    }
    return false;
  }

  /** ChanServ joins and parts with our bot. If the bot did the same with ChanServ, the two might never stop. */
  private mayJoin(irc: Network, channel: Channel | undefined): boolean {
    return this.mayStayIn(irc, channel, (user) => user.internal || !isNetworkService(irc, user));
  }

  private leaveIfAlone(irc: Network, channel: Channel | undefined): void {
    if (channel && channel.members.size > 0 && channel.members.size <= this.bots.on(irc).size)
      this.syncChannel(irc, channel.name);
  }

  /** A bot that has lost its nick returns. Anyone else may have freed a nick that a bot wants. */
  private onNickLost(irc: Network, user: User | undefined): void {
    if (user?.service) this.returnSoon(irc, user.service);
    else if (this.lacksWantedNick.has(irc)) this.syncBots(irc);
  }

  /** Brings a bot back to the network or to a channel: at once, or later if it has been removed too often. */
  private returnSoon(irc: Network, service: string | undefined, channel?: string): void {
    const key = service && waitKey(irc, service, channel);
    if (!key || this.stopped || this.waiting.has(key)) return;
    const wait = this.returns.take(key);
    if (wait === 0) {
      if (channel === undefined) this.syncNetwork(irc);
      else this.syncChannel(irc, channel);
      return;
    }
    irc.log.warn(
      `The bot of ${service} keeps being removed from ${channel ?? 'the network'}; it returns in ${Math.ceil(wait / 1000)} s`,
    );
    const retry = () => {
      this.waiting.delete(key);
      this.returnSoon(irc, service, channel);
    };
    this.waiting.set(key, this.dependencies.clock.after(wait, retry));
  }

  private attempt(irc: Network, bot: string, step: () => void): void {
    try {
      this.dependencies.activity.asCore(step);
    } catch (error) {
      irc.log.error(`The bot ${bot} cannot follow its config: ${messageOf(error)}`);
    }
  }
}

const waitKey = (irc: Irc, service: string, channel = '') => `${irc.name} ${service} ${irc.toLower(channel)}`;

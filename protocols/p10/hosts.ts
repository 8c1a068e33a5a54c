import type { Actor, ModeChange, User } from 'trestle-irc/protocol';
import type { P10Link } from './config.ts';

/** What a user's shown host can come from, besides the account. */
export interface HostSources {
  /** The host with which the user was introduced. */
  readonly original: string;
  /** `host` or `ident@host`. */
  sethost?: string;
  fakehost?: string;
  cloak_hashedhost?: string;
}

type ModesAndAccount = Pick<User, 'modes' | 'servicesAccount'>;

/** P10 never sends the host that users see: each server works it out, and so must Trestle. */
export class Hosts {
  readonly sourcesByUser = new WeakMap<User, HostSources>();

  constructor(private readonly link: P10Link) {}

  sourcesOf(user: User): HostSources {
    const sources = this.sourcesByUser.get(user) ?? { original: user.realhost };
    this.sourcesByUser.set(user, sources);
    return sources;
  }

  setSources(user: User, sources: HostSources): void {
    this.sourcesByUser.set(user, sources);
  }

  /** Notes the hosts that come as arguments of user modes. */
  noteModes(sources: HostSources, changes: readonly ModeChange[]): HostSources {
    for (const [mode, argument] of changes) {
      const name = this.link.userModes.get(mode.slice(1))?.name;
      if (name === 'sethost' || name === 'fakehost' || name === 'cloak_hashedhost')
        sources[name] = argument ?? undefined;
    }
    return sources;
  }

  /** The host that is shown, and the ident if a set host brings one. */
  shown(
    identity: ModesAndAccount,
    { original, sethost, fakehost, cloak_hashedhost }: HostSources,
  ): { host: string; ident?: string } {
    const { ircd, use_hashed_cloaks } = this.link.config;
    const hidden = identity.modes.includes('x');
    if (sethost && (hidden || ircd === 'snircd')) {
      const at = sethost.indexOf('@');
      return { host: sethost.slice(at + 1), ident: at > 0 ? sethost.slice(0, at) : undefined };
    }
    if (!hidden) return { host: original };
    return { host: fakehost ?? this.accountHost(identity) ?? ((use_hashed_cloaks && cloak_hashedhost) || original) };
  }

  refresh(source: Actor, user: User): void {
    const { host, ident } = this.shown(user, this.sourcesOf(user));
    if (ident) this.link.events.update(source, user, 'ident', ident);
    this.link.events.update(source, user, 'host', host);
  }

  private accountHost({ modes, servicesAccount }: ModesAndAccount): string | undefined {
    const { config } = this.link;
    if (!servicesAccount || !config.use_account_cloaks) return undefined;
    const asOper = config.use_oper_account_cloaks && modes.includes('o') && !modes.includes('H');
    const suffix = asOper ? config.oper_cloak_suffix : config.cloak_suffix;
    return suffix && `${servicesAccount}.${suffix}`;
  }
}

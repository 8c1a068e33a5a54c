import type { Actor, ModeChange, User } from 'trestle-irc/protocol';
import type { P10Link } from './config.ts';

/** What a user's shown host can come from, besides the account. */
export interface Disguise {
  /** The host of the introduction. */
  readonly bare: string;
  /** `host` or `ident@host`. */
  sethost?: string;
  fakehost?: string;
  cloak_hashedhost?: string;
}

type Wearer = Pick<User, 'modes' | 'servicesAccount'>;

/** P10 never sends the host that users see: each server works it out, and so must Trestle. */
export class Hosts {
  private readonly disguises = new WeakMap<User, Disguise>();

  constructor(private readonly link: P10Link) {}

  of(user: User): Disguise {
    const disguise = this.disguises.get(user) ?? { bare: user.realhost };
    this.disguises.set(user, disguise);
    return disguise;
  }

  keep(user: User, disguise: Disguise): void {
    this.disguises.set(user, disguise);
  }

  /** Notes the hosts that come as arguments of user modes. */
  noteModes(disguise: Disguise, changes: readonly ModeChange[]): Disguise {
    for (const [mode, argument] of changes) {
      const name = this.link.userModes.get(mode.slice(1))?.name;
      if (name === 'sethost' || name === 'fakehost' || name === 'cloak_hashedhost')
        disguise[name] = argument ?? undefined;
    }
    return disguise;
  }

  /** The host that is shown, and the ident if a set host brings one. */
  shown(wearer: Wearer, { bare, sethost, fakehost, cloak_hashedhost }: Disguise): { host: string; ident?: string } {
    const { ircd, use_hashed_cloaks } = this.link.config;
    const hidden = wearer.modes.includes('x');
    if (sethost && (hidden || ircd === 'snircd')) {
      const at = sethost.indexOf('@');
      return { host: sethost.slice(at + 1), ident: at > 0 ? sethost.slice(0, at) : undefined };
    }
    if (!hidden) return { host: bare };
    return { host: fakehost ?? this.accountHost(wearer) ?? ((use_hashed_cloaks && cloak_hashedhost) || bare) };
  }

  refresh(source: Actor, user: User): void {
    const { host, ident } = this.shown(user, this.of(user));
    if (ident) this.link.events.update(source, user, 'ident', ident);
    this.link.events.update(source, user, 'host', host);
  }

  private accountHost({ modes, servicesAccount }: Wearer): string | undefined {
    const { config } = this.link;
    if (!servicesAccount || !config.use_account_cloaks) return undefined;
    const asOper = config.use_oper_account_cloaks && modes.includes('o') && !modes.includes('H');
    const suffix = asOper ? config.oper_cloak_suffix : config.cloak_suffix;
    return suffix && `${servicesAccount}.${suffix}`;
  }
}

import type { Clock } from '../../clock.ts';
import { TrestleError } from '../../errors.ts';
import type { Activity, Owner } from '../../hooks/activity.ts';
import type { HookBus } from '../../hooks/bus.ts';
import type { Network } from '../../network/network.ts';
import type { SaslClient } from '../../network/sasl.ts';
import { Session } from '../../network/session.ts';
import type { SaslMechanism } from './exchange.ts';
import { type Mechanism, SaslLink } from './link.ts';

interface Dependencies {
  readonly clock: Clock;
  readonly activity: Activity;
  readonly hooks: HookBus<Network>;
  readonly networks: ReadonlyMap<string, Network>;
}

/** The options of `plugin.addSaslMechanism`. */
export interface SaslOptions {
  /** Offers the mechanism only on the networks with these names. */
  readonly networks?: readonly string[];
}

/** The form of a mechanism's name, by RFC 4422. */
const NAME = /^[A-Z0-9_-]{1,20}$/;

const holdsOn = ({ networks }: SaslOptions, network: string) => networks?.includes(network) ?? true;

/** The mechanisms that plugins have added, and each link's use of them. */
export class Sasl {
  private readonly mechanisms = new Set<Mechanism & SaslOptions>();
  private readonly links = new Map<Network, SaslLink>();

  constructor(private readonly dependencies: Dependencies) {
    const { hooks } = dependencies;
    // The list of mechanisms is not part of a burst, so each server that links must be told.
    hooks.add('ENDBURST', (irc) => void (irc.connected && this.linkOf(irc)?.announce()));
    hooks.add('PYLINK_DISCONNECT', (irc) => {
      const link = this.links.get(irc);
      if (!link?.session.ended) return;
      link.close();
      this.links.delete(irc);
    });
  }

  add(owner: Owner, given: string, run: SaslMechanism, { networks }: SaslOptions = {}): () => void {
    const name = given.toUpperCase();
    if (!NAME.test(name)) throw new TrestleError(`${given} is not the name of a SASL mechanism, such as PLAIN.`);
    const rival = [...this.mechanisms].find(
      (other) => other.name === name && (networks?.some((network) => holdsOn(other, network)) ?? true),
    );
    if (rival) throw new TrestleError(`The plugin ${rival.owner.name} has added the SASL mechanism ${name} already.`);
    const mechanism = { name, run, owner, networks };
    this.mechanisms.add(mechanism);
    this.announce();
    return () => {
      this.mechanisms.delete(mechanism);
      for (const link of this.links.values()) link.withdraw(mechanism);
      this.announce();
    };
  }

  receive(irc: Network, client: SaslClient, type: string, params: readonly string[]): void {
    this.linkOf(irc)?.receive(client, type, params);
  }

  private announce(): void {
    for (const irc of this.dependencies.networks.values()) if (irc.connected) this.linkOf(irc)?.announce();
  }

  private linkOf(irc: Network): SaslLink | undefined {
    const { session } = irc.connector;
    let link = this.links.get(irc);
    if (link && link.session === session) return link;
    link?.close();
    if (!(session instanceof Session) || !irc.supports('sasl')) return undefined;
    const offered = () => [...this.mechanisms].filter((mechanism) => holdsOn(mechanism, irc.name));
    link = new SaslLink(irc, session, offered, this.dependencies);
    this.links.set(irc, link);
    return link;
  }
}

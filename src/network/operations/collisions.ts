import { userRecord } from '../../state/change-context.ts';
import { type Identity, Twins } from '../../state/twins.ts';
import type { User } from '../../state/views.ts';
import type { Session } from '../session.ts';
import { supports } from './checks.ts';

// When two users take one nick at the same time, the IRCd kills or renames the one with the newer nick timestamp. That
// must always be the clone. But between twins, who share an ident and a host, it picks the older one, whom it takes for
// a dead connection. So at the moment when a clone takes a nick, it must be nobody's twin.

/** A clone's nick must also seem newer than one that is taken much later, on the other side of a netsplit. */
const CLONE_TS_LEAD_SECONDS = 365 * 24 * 60 * 60;
/** No user connects from these. */
const UNUSED_ADDRESS = /^(0|24\d)\./;

function twinsOn({ state }: Session): Twins {
  state.twins ??= new Twins(state, state.users.values());
  return state.twins;
}

function mayHaveTwin({ state }: Session, { ip }: Identity): boolean {
  const field = state.profile.declared.samePersonBy;
  return field !== undefined && !(field === 'ip' && UNUSED_ADDRESS.test(ip));
}

/** The timestamp with which a clone loses `nick` to anyone else. */
export function losingTs(link: Session, client: Identity, nick: string, mayCollide: boolean): number {
  // A twin who returns from a netsplit gives no warning, so the clone must be the older of the two beforehand.
  const isExposed = mayCollide && link.state.profile.declared.samePersonBy === 'host';
  const twinTs = isExposed ? twinsOn(link).splitTwinTs(client, nick) : undefined;
  return twinTs === undefined ? link.now() + CLONE_TS_LEAD_SECONDS : twinTs - 1;
}

/** Runs `send` while the encoders see another value in one field. Plugins never see it. */
function withField(link: Session, user: User, field: keyof Identity, value: string, send: () => void): void {
  const record = userRecord(link.state, user);
  const real = record[field];
  record.change(field, value);
  try {
    send();
  } finally {
    record.change(field, real);
  }
}

/** A field that we can change at any time, with a value for it that makes the client nobody's twin. */
function disguiseFor(link: Session, user: User): ['host' | 'ident', string] | undefined {
  if (link.state.profile.declared.samePersonBy === 'host' && supports(link, 'changeOwnHost'))
    return ['host', user.server.name];
  return supports(link, 'changeOwnIdent') ? ['ident', user.ident === 'clone' ? 'clone2' : 'clone'] : undefined;
}

/** Introduces a client whose twin may be connecting at this moment. It is in no channel yet, so no user sees this. */
export function introduceAsNoTwin(link: Session, user: User, introduce: () => void): void {
  const disguise = mayHaveTwin(link, user) ? disguiseFor(link, user) : undefined;
  if (link.state.profile.declared.samePersonBy === 'realhost') {
    // Only opers see the real host, so it can differ for good. With a final dot it is still the same name.
    withField(link, user, 'realhost', `${user.realhost.slice(0, link.limits.hostLength - 1)}.`, introduce);
    twinsOn(link).unlike.add(user);
  } else if (disguise) {
    withField(link, user, ...disguise, introduce);
    link.dialect.outgoing.updateClient?.(user, disguise[0]);
  } else {
    // Where no ident can be changed it differs for good, but only at its start, which most bans leave open.
    const ident = user.ident.startsWith('~') ? `r${user.ident.slice(1)}` : `~${user.ident}`;
    if (mayHaveTwin(link, user)) link.events.update(user, user, 'ident', ident.slice(0, link.limits.identLength));
    introduce();
  }
}

/** Renames a client. Users see its ident or host change and change back, so that is done only if a twin is online. */
export function renameAsNoTwin(link: Session, user: User, rename: () => void): void {
  const hasTwin = mayHaveTwin(link, user) && twinsOn(link).isAnyOnline(user);
  const disguise = hasTwin ? disguiseFor(link, user) : undefined;
  const { updateClient } = link.dialect.outgoing;
  if (disguise) withField(link, user, ...disguise, () => updateClient?.(user, disguise[0]));
  rename();
  if (disguise) updateClient?.(user, disguise[0]);
}

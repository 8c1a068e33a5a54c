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

/** No IRCd lets its own users put a slash in a nick. */
const isContested = (nick: string) => !nick.includes('/');

/** The timestamp with which a clone loses `nick` to anyone else. */
export function losingTs(link: Session, client: Identity, nick: string): number {
  // A twin who returns from a netsplit gives no warning, so the clone must be the older of the two beforehand.
  const twinTs = link.state.twins?.splitTwinTs(client, nick);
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

/** The disguise for a clone that takes `nick`, if it needs one because a twin is online. */
function disguiseIfTwinOnline(link: Session, user: User, nick: string): ['host' | 'ident', string] | undefined {
  const hasTwin = isContested(nick) && mayHaveTwin(link, user) && twinsOn(link).isAnyOnline(user);
  return hasTwin ? disguiseFor(link, user) : undefined;
}

/**
 * Introduces a clone, which is in no channel yet, so no user sees its disguise. With `mayCollide`, a twin may be
 * connecting under the same nick at this moment.
 */
export function introduceAsNoTwin(link: Session, user: User, mayCollide: boolean, introduce: () => void): void {
  const { samePersonBy } = link.state.profile.declared;
  if (mayCollide && samePersonBy === 'realhost') {
    // Only opers see the real host, so it can differ for good. With a final dot it is still the same name.
    withField(link, user, 'realhost', `${user.realhost.slice(0, link.limits.hostLength - 1)}.`, introduce);
    twinsOn(link).unlike.add(user);
    return;
  }
  const expectsTwin = mayCollide && mayHaveTwin(link, user);
  if (expectsTwin && samePersonBy === 'host') twinsOn(link).remembersSplits = true;
  const disguise = expectsTwin ? disguiseFor(link, user) : disguiseIfTwinOnline(link, user, user.nick);
  if (disguise) {
    withField(link, user, ...disguise, introduce);
    link.dialect.outgoing.updateClient?.(user, disguise[0]);
    return;
  }
  if (expectsTwin) {
    // Where no ident can be changed it differs for good, but only at its start, which most bans leave open.
    const ident = user.ident.startsWith('~') ? `r${user.ident.slice(1)}` : `~${user.ident}`;
    link.events.update(user, user, 'ident', ident.slice(0, link.limits.identLength));
  }
  introduce();
}

/** Renames a clone. Users see its ident or host change and change back, so that is done only if a twin is online. */
export function renameAsNoTwin(link: Session, user: User, nick: string, rename: () => void): void {
  const disguise = disguiseIfTwinOnline(link, user, nick);
  const { updateClient } = link.dialect.outgoing;
  if (disguise) withField(link, user, ...disguise, () => updateClient?.(user, disguise[0]));
  rename();
  if (disguise) updateClient?.(user, disguise[0]);
}

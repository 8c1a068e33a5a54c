import { entryOf } from './ircds.ts';

/** No IRCd here keeps less of a key. */
const KEY_LENGTH = 23;
/** What an IRCd's line length may take from a topic, beside its TOPICLEN. */
const TOPIC_SLACK = 4;

const sorted = (items) => [...new Set(items)].sort();
const show = (value) => JSON.stringify(value ?? null);
const isBot = ({ server }) => server === 'services.test';
const isClone = ({ server }) => server.endsWith('.relay');
const people = ({ members }) => members.filter((member) => !isBot(member));

/** A topic may be cut, but only to the length that its network allows. */
function isCutCopy(copy, original) {
  const kept = copy.topic.replace(/\.\.\.$/, '');
  return original.topic.startsWith(kept) && Buffer.byteLength(copy.topic) >= copy.site.topicLength - TOPIC_SLACK;
}

/** What differs between two networks' views of one channel, in all that both can show. */
function* differences(a, b) {
  function* same(what, read) {
    const [ofA, ofB] = [show(read(a)), show(read(b))];
    if (ofA !== ofB) yield `${what}: ${ofA} in ${a.label}, ${ofB} in ${b.label}`;
  }
  const both = [a.site, b.site];

  for (const letter of a.site.statuses.filter((one) => b.site.statuses.includes(one)))
    yield* same(`status +${letter}`, (view) =>
      sorted(people(view).flatMap(({ id, statuses }) => (statuses.includes(letter) ? id : []))),
    );
  if (!a.modes || !b.modes) return;

  yield* same('timestamp', ({ ts }) => ts);
  const secretHidesPrivate = both.some(({ traits }) => traits.oneOfSecretAndPrivate);
  for (const flag of Object.keys(a.site.flags))
    yield* same(flag, ({ site, modes }) =>
      Boolean(modes[site.flags[flag]] && !(flag === 'private' && secretHidesPrivate && modes.s)),
    );
  yield* same('key', ({ modes }) => modes.k?.slice(0, KEY_LENGTH));
  yield* same('limit', ({ modes }) => modes.l);
  if (!isCutCopy(a, b) && !isCutCopy(b, a)) yield* same('topic', ({ topic }) => topic);

  const meaning = (listed) => entryOf(listed)?.name ?? listed;
  for (const name of sorted([...a.entries, ...b.entries].map(meaning))) {
    const [inA, inB] = [a, b].map(({ entries }) => entries.filter((listed) => meaning(listed) === name));
    if (inA.length === 0 || inB.length === 0) yield `${name}: ${show(inA)} in ${a.label}, ${show(inB)} in ${b.label}`;
  }
}

/**
 * The view without the voices that Relay lends. Under `+m`, the clone of a halfop needs one where there are no halfops,
 * and keeps it for a minute after speaking.
 */
function withoutLentVoices(view, views) {
  const real = (clone) => views.flatMap(people).find((one) => one.id === clone.id && !isClone(one))?.statuses ?? [];
  const isLent = (member) =>
    isClone(member) &&
    show(member.statuses) === show(['v']) &&
    !real(member).includes('v') &&
    real(member).some((letter) => !view.site.statuses.includes(letter));
  if (!view.modes?.m) return view;
  return { ...view, members: view.members.map((member) => (isLent(member) ? { ...member, statuses: [] } : member)) };
}

/** What is wrong with one shared channel. `views` has it as each network shows it. */
export function* channelFaults(views) {
  const everyone = sorted(views.flatMap((view) => people(view).flatMap((one) => (isClone(one) ? [] : one.id))));
  // Some IRCds show an oper nothing of a secret channel, and it may have no player of their own.
  const shown = views
    .filter(({ site, members }) => members.length > 0 || !site.traits.hidesFromOpers)
    .map((view) => withoutLentVoices(view, views));
  for (const view of shown) {
    const ids = people(view).map(({ id }) => id);
    if (show(ids.sort()) !== show(everyone)) yield `members: ${show(ids)} in ${view.label}, not ${show(everyone)}`;
  }
  if (everyone.length === 0) return;
  for (const [i, a] of shown.entries()) for (const b of shown.slice(i + 1)) yield* differences(a, b);
}

/** A clone has its user's nick, or that with a tag, which may take the place of a long nick's end. */
function isNamedAfter({ nick, server }, real) {
  const base = nick.replace(new RegExp(`[/|]+${server.split('.')[0]}$`), '');
  return nick === real.nick || base === real.nick || (base.length >= 20 && real.nick.startsWith(base));
}

/** Each clone must be the only one of a member elsewhere, and have that user's nick and away state. */
export function* cloneFaults(site, users, members, tagNicks) {
  const clones = users.filter(isClone);
  for (const clone of clones) {
    const real = members.find((member) => member.id === clone.id && !isClone(member));
    const who = `${clone.nick} (${clone.id}) on ${site.name}`;
    if (clones.some((other) => other !== clone && other.id === clone.id)) yield `clones: ${who} is one of two`;
    if (!real) {
      yield `clones: ${who} stands for nobody`;
      continue;
    }
    if (!isNamedAfter(clone, real)) yield `nick: ${who} is not named after ${real.nick}`;
    else if (tagNicks && !clone.nick.endsWith(clone.server.split('.')[0])) yield `nick: ${who} has no tag`;
    if (clone.away !== real.away) yield `away: ${who} is ${clone.away ? '' : 'not '}away`;
  }
}

/** No message may come twice. One that is `certain` must reach all who stayed in its channel. */
export function* messageFaults(messages, players) {
  for (const { id, sender, channel, certain } of messages) {
    for (const player of players) {
      const times = player.heard.get(id) ?? 0;
      const isDue = certain && player !== sender && player.stayedIn.has(channel.nameOn(player.site));
      if (times > (player === sender ? 0 : 1) || (isDue && times === 0))
        yield `message: ${id} of ${sender.id} came to ${player.id} ${times} times`;
    }
  }
}

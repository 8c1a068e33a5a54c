import assert from 'node:assert/strict';
import { fold } from './dialects.ts';

const isBot = ({ uid }) => uid.startsWith('9');
const sorted = (items) => [...new Set(items)].sort();
const names = (net, kind) => [...net.modes.values()].filter((mode) => mode.kind === kind).map(({ name }) => name);
const common = (a, b, kind) => names(a.net, kind).filter((name) => names(b.net, kind).includes(name));

/** The statuses of the members by real name, which is the same for a user and their clones. */
const membersOf = ({ net, channel }) =>
  new Map(
    [...(channel?.members ?? [])].flatMap(([uid, { status }]) =>
      isBot({ uid }) ? [] : [[net.users.get(uid).realname, status]],
    ),
  );

/** A list entry in a form that all the dialects share. A quiet is a ban on `m:mask`. */
function sharedForm(net, { letter, mask }) {
  const { name } = net.modes.get(letter);
  // Each IRCd has its own way to shorten this one.
  const shared = net.dialect.family.toSharedMask(mask).replace(/!\S*chat\S*@/, '!*webchatuser@');
  return name === 'quiet' ? ['ban', `m:${shared}`] : [name, shared];
}

function canList(net, [list, mask]) {
  if (mask.startsWith('m:') && net.letterOf('quiet')) return true;
  return net.letterOf(list) && (mask[1] !== ':' || net.dialect.extbans.includes(mask[0]));
}

function compareChannels(a, b, delta) {
  const same = (what, read) => assert.deepEqual(read(a), read(b), `${what} differs between ${a.label} and ${b.label}`);
  same('the timestamp', ({ channel }) => channel.ts);
  for (const name of common(a, b, 'status'))
    same(name, (linked) =>
      sorted([...membersOf(linked)].flatMap(([who, status]) => (status.has(linked.net.letterOf(name)) ? who : []))),
    );
  const keyLength = Math.min(a.net.dialect.limits.MAXKEY, b.net.dialect.limits.MAXKEY);
  for (const name of [...common(a, b, 'flag'), ...common(a, b, 'param')]) {
    if (name === 'c_registered' || delta.has(name)) continue;
    same(name, ({ net, channel }) => {
      // A channel that cannot be both secret and private is only secret.
      if (name === 'private' && channel.settings.has('s') && [a, b].some((one) => one.net.dialect.family.excludes))
        return undefined;
      const value = channel.settings.get(net.letterOf(name));
      return name === 'key' ? value?.slice(0, keyLength) : value;
    });
  }
  const mapping = [a, b].every(({ net }) => net.dialect.caseMapping === 'ascii') ? 'ascii' : 'rfc1459';
  same('a list', ({ net, channel }) =>
    sorted(
      channel.lists
        .map((entry) => sharedForm(net, entry))
        .filter((entry) => canList(a.net, entry) && canList(b.net, entry))
        .map(([list, mask]) => `${list} ${fold(mapping, mask)}`),
    ),
  );
  const [short, long] = [a.channel.topic, b.channel.topic].sort((x, y) => x.length - y.length);
  if (!(short.endsWith('...') && long.startsWith(short.slice(0, -3))))
    same('the topic', ({ channel }) => channel.topic);
}

/** Checks that the connected channels of one relay agree. `delta` maps mode names to what the leaves must have. */
export function checkRelay(linkedChannels, delta) {
  const everyone = sorted(
    linkedChannels
      .flatMap(({ net, channel }) => [...(channel?.members.keys() ?? [])].map((uid) => net.users.get(uid)))
      .flatMap(({ ours, realname }) => (ours ? realname : [])),
  );
  for (const linked of linkedChannels) {
    const { net, channel, label, isHome } = linked;
    assert.deepEqual(sorted(membersOf(linked).keys()), everyone, `the members of ${label} are wrong`);
    if (everyone.length === 0) assert.equal(channel, undefined, `${label} is kept open`);
    for (const [name, value] of isHome || !channel ? [] : delta)
      if (net.letterOf(name)) assert.equal(channel.settings.get(net.letterOf(name)), value, `${label} lacks its delta`);
  }
  if (everyone.length > 0)
    for (const [i, a] of linkedChannels.entries())
      for (const b of linkedChannels.slice(i + 1)) compareChannels(a, b, delta);
}

/** Each clone is the only one of a user who is online elsewhere, and is in relayed channels only. */
export function checkClones(net, networks, relayed) {
  const clones = [...net.users.values()].filter((user) => !user.ours && !isBot(user));
  assert.equal(
    new Set(clones.map(({ realname }) => realname)).size,
    clones.length,
    `a user has two clones on ${net.name}`,
  );
  for (const { uid, nick, realname, away } of clones) {
    const home = networks.find(({ name }) => realname.startsWith(`${name}-`));
    const real = [...home.users.values()].find((user) => user.ours && user.realname === realname);
    const channels = [...net.channels.values()].filter(({ members }) => members.has(uid));
    const who = `${nick} (${realname}) on ${net.name}`;
    assert(real && home.linked && home !== net, `${who} stands for nobody`);
    assert(channels.length > 0 && channels.every((channel) => relayed.has(channel)), `${who} is in the wrong channels`);
    assert.equal(away, real.away, `${who} has the wrong away text`);
    if (/^[A-}]/.test(real.nick))
      assert.equal(nick.slice(0, 2), real.nick.slice(0, 2), `${who} is not called ${real.nick}`);
    else assert.notEqual(nick, uid, `${who} has no nick`);
  }
}

/** The messages that a network has had, with the pieces of a long one joined. */
export function wholeMessages({ heard }) {
  const messages = [];
  for (const piece of heard) {
    // A piece follows no whole message. If it seems to, the start of its own was stopped.
    const isStray = messages.at(-1)?.text.endsWith('end') ?? true;
    if (piece.text.startsWith('... ') && !isStray) messages.at(-1).text += piece.text.slice(4);
    else messages.push({ ...piece });
  }
  return messages;
}

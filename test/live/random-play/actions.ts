import { ENTRIES } from './ircds.ts';
import { KILL_REASON } from './player.ts';

/** Few enough to collide. Some are equal under a case mapping, and some look like a clone's. */
export const NICKS = [
  ...['ann', 'Ann', 'bob', 'b[o]b', 'b{o}b', 'cy', 'di', 'ed', 'flo', 'gus', 'hal', 'ivy', 'jo', 'kim', 'lu', 'max'],
  ...['ann|a', 'bob|b', 'cy|c', 'a-nick-of-twenty-nine-letters'],
];
/** Where there are services, this account has registered the channels. */
export const FOUNDER = 'founder';
const KEYS = ['one', 'two', 'Two', 'a-key-of-thirty-characters-xyz'];
const LIMITS = ['30', '50', '200'];
const TOPICS = ['plain', 'ünïcode \x02bold\x02', 'a long one '.repeat(34).trim()];
const PLAYERS_PER_NETWORK = 4;

/** How often each action is chosen, against the others. */
const WEIGHTS = {
  ...{ connect: 6, quit: 2, join: 14, part: 4, cycle: 7, nick: 5, nickRace: 3, away: 2 },
  ...{ status: 9, takeOps: 3, kick: 5, kill: 2, entry: 10, flag: 6, key: 4, limit: 2, topic: 6, say: 14 },
  askServices: 4,
};
const NEED_OPS = ['status', 'kick', 'entry', 'flag', 'key', 'limit'];
const CHOICES = Object.entries(WEIGHTS).flatMap(([name, weight]) => Array(weight).fill(name));

/** What the players do. No action waits for an answer, and one that does not apply does nothing. */
export class Actions {
  #steps = 0;
  #topics = 0;
  #lastChannel;

  constructor(game) {
    Object.assign(this, { game, random: game.random });
  }

  step() {
    const { pick, chance } = this.random;
    // Staying with one channel for a while makes its lines cross.
    if (!this.#lastChannel || chance(0.3)) this.#lastChannel = pick(this.game.channels);
    const channel = this.#lastChannel;
    const sites = this.game.sites.filter(({ isUp }) => isUp);
    const withOps = sites.filter((site) => this.#ops(site, channel.nameOn(site)).length > 0);
    const chosen = pick(CHOICES);
    const action = NEED_OPS.includes(chosen) && withOps.length === 0 ? pick(['takeOps', 'join']) : chosen;
    const site = pick(NEED_OPS.includes(action) ? withOps : sites);
    if (site) this[action](site, channel, channel.nameOn(site));
    const watched = sites[this.#steps++ % sites.length];
    if (watched) this.game.inBackground(watched.glanceAt(channel.nameOn(watched)));
  }

  #members(site, name) {
    return site.online.filter(({ channels }) => channels.has(name));
  }

  /** Any member of the channel other than a bot, as `site` showed it a moment ago. */
  #target(site, channel) {
    const seen = site.lastMembers.get(channel.nameOn(site)) ?? [];
    return this.random.pick(seen.filter(({ id }) => this.game.player(id)));
  }

  #ops(site, name) {
    const seen = site.lastMembers.get(name) ?? [];
    const isOp = (player) => seen.some(({ id, statuses }) => id === player.id && /[qaoh]/.test(statuses.join('')));
    return this.#members(site, name).filter(isOp);
  }

  #actor(site, name) {
    const ops = this.#ops(site, name);
    return this.random.pick(ops.length > 0 && this.random.chance(0.9) ? ops : this.#members(site, name));
  }

  #mode(site, name, ...changes) {
    const actor = this.#actor(site, name);
    for (const change of changes) actor?.send(`MODE ${name} ${change}`);
  }

  #sendJoin(player, channel) {
    player.send(`JOIN ${channel.nameOn(player.site)} ${channel.key}`);
  }

  connect(site) {
    if (site.online.length >= PLAYERS_PER_NETWORK) return;
    const { pick, chance } = this.random;
    const [nick, ident, joins] = [pick(NICKS), chance(0.15) ? 'pest' : 'user', chance(0.7)];
    const arrival = site.connect(nick, ident);
    this.game.inBackground(arrival.then((player) => player && joins && this.#sendJoin(player, this.game.busy)));
  }

  quit(site) {
    const player = this.random.pick(site.online);
    if (!player) return;
    player.mayClose = true;
    player.send('QUIT :Bye');
  }

  join(site, channel, name) {
    if (channel.oftenEmpty && this.game.membersOf(channel).length >= 2 && this.random.chance(0.8))
      return this.part(site, channel, name);
    const player = this.random.pick(site.online.filter(({ channels }) => !channels.has(name)));
    if (player) this.#sendJoin(player, channel);
  }

  part(site, channel, name) {
    const leaving = channel.oftenEmpty && this.random.chance(0.5) ? this.game.membersOf(channel) : undefined;
    for (const player of leaving ?? [this.random.pick(this.#members(site, name))])
      player?.send(`PART ${channel.nameOn(player.site)} :Later`);
  }

  cycle(site, channel, name) {
    const player = this.random.pick(channel.oftenEmpty ? this.game.membersOf(channel) : this.#members(site, name));
    if (player) this.#cycle(player, channel);
  }

  #cycle(player, channel) {
    player.send(`PART ${channel.nameOn(player.site)}`);
    this.#sendJoin(player, channel);
  }

  nick(site) {
    this.random.pick(site.online)?.rename(this.random.pick(NICKS));
  }

  /** A user of each of two networks takes the same nick, or the nick of the other's clone. */
  nickRace(site) {
    const { pick, chance } = this.random;
    const nick = pick(NICKS);
    const other = pick(this.game.sites.filter((one) => one !== site));
    pick(site.online)?.rename(nick);
    pick(other.online)?.rename(chance(0.3) ? `${nick}|${site.name}`.slice(0, 30) : nick);
  }

  away(site) {
    this.random.pick(site.online)?.send(this.random.pick(['AWAY', 'AWAY :Gone']));
  }

  status(site, channel, name) {
    const { pick, chance } = this.random;
    const target = this.#target(site, channel);
    const letter = pick(['o', 'o', ...site.statuses]);
    if (target) this.#mode(site, name, `${chance(0.7) ? '+' : '-'}${letter} ${target.nick}`);
  }

  /** An oper makes someone an op and opens the channel, or play would soon stop. Claim undoes it on a leaf. */
  takeOps(site, channel) {
    const where = this.random.chance(0.7) ? channel.home : site;
    const target = this.#target(where, channel);
    if (!target || !where.isUp) return;
    const opening = this.random.chance(0.7) ? `-im${where.flags.regonly}` : '';
    const change = `${channel.nameOn(where)} +o${opening} ${target.nick}`;
    const { force } = where.traits;
    where.oper.send(force && this.random.chance(0.7) ? `${force} ${change}` : `PRIVMSG Trestle :mode ${change}`);
  }

  /** Some victims cycle at the same moment, so that the kick crosses their part and join. */
  kick(site, channel, name) {
    const [target, actor] = [this.#target(site, channel), this.#actor(site, name)];
    if (!target || !actor) return;
    actor.send(`KICK ${name} ${target.nick} :Out`);
    if (this.random.chance(0.4)) this.#cycle(this.game.player(target.id), channel);
  }

  kill(site, channel) {
    const target = this.#target(site, channel);
    if (target) site.oper.send(`KILL ${target.nick} :${KILL_REASON}`);
  }

  /** An entry is removed as the IRCd last listed it, or as a user would type it. */
  entry(site, channel, name) {
    const { pick, chance } = this.random;
    const { forms, silences } = pick(channel.entries);
    const typed = pick(forms[site.traits.family]);
    const listed = pick(site.views.get(name)?.entries ?? []);
    if (chance(0.5)) {
      if (silences) this.game.referee.silenced.add(channel);
      this.#mode(site, name, `+${typed}`);
    } else this.#mode(site, name, `-${listed && chance(0.5) ? listed : typed}`);
  }

  flag(site, channel, name) {
    const { pick, chance } = this.random;
    const flag = pick([...Object.keys(site.flags), 'secret', 'private']);
    const adding = chance(['inviteonly', 'regonly', 'moderated'].includes(flag) ? 0.25 : 0.55);
    if (adding && flag === 'moderated') this.game.referee.silenced.add(channel);
    this.#mode(site, name, (adding ? '+' : '-') + site.flags[flag]);
  }

  key(site, channel, name) {
    const key = this.random.pick(KEYS);
    if (this.random.chance(0.3)) return this.#mode(site, name, `-k ${channel.key}`);
    this.#mode(site, name, `-k ${channel.key}`, `+k ${key}`);
    channel.key = key;
  }

  limit(site, _channel, name) {
    this.#mode(site, name, this.random.chance(0.3) ? '-l' : `+l ${this.random.pick(LIMITS)}`);
  }

  topic(site, _channel, name) {
    const text = this.random.chance(0.15) ? '' : `${++this.#topics}: ${this.random.pick(TOPICS)}`;
    this.#actor(site, name)?.send(`TOPIC ${name} :${text}`);
  }

  /** A player at home logs in as the founder, and has ChanServ do something. */
  askServices(_site, channel) {
    const { pick } = this.random;
    const { home } = channel;
    const [player, target, name] = [pick(home.online), this.#target(home, channel), channel.nameOn(home)];
    if (!this.game.hasServices || !player || !target) return;
    if (!player.isFounder) player.send(`PRIVMSG NickServ :IDENTIFY ${FOUNDER} password123`);
    player.isFounder = true;
    const forTarget = ['OP', 'DEOP', 'VOICE', 'KICK'].map((command) => `${command} ${name} ${target.nick}`);
    player.send(`PRIVMSG ChanServ :${pick([...forTarget, `TOPIC ${name} From services ${++this.#topics}`])}`);
  }

  say(site, channel, name) {
    const player = this.random.pick(this.#members(site, name));
    if (player) this.game.referee.say(player, channel, this.random.chance(0.2) ? 'NOTICE' : 'PRIVMSG');
  }
}

/** A few entries for one channel, so that changes to the same one often meet. */
export const someEntries = ({ pick }) => Array.from({ length: 5 }, () => pick(ENTRIES));

import { setTimeout as delay } from 'node:timers/promises';
import { entryOf } from './ircds.ts';
import { channelFaults, cloneFaults, messageFaults } from './verdict.ts';

export const MAX_LAG_MS = 150;
/** The links are quiet once they have carried nothing but pings for this long. */
const QUIET_MS = 2 * MAX_LAG_MS + 100;
/** Trestle may put a repair off, as when it waits before a kicked bot rejoins. Networks must agree within this time. */
const PATIENCE_MS = 4000;

/** Waits for a game to go quiet, asks its IRCds and players what they see, and throws if any of that is wrong. */
export class Referee {
  /** The channels in which +m, a ban or a restart may have stopped a message in this round. */
  silenced = new Set();
  /** What went wrong during play, such as a link that dropped. */
  problems = [];
  /** How many messages had to arrive. */
  deliveriesChecked = 0;
  #messages = [];
  #serial = 0;

  constructor(game) {
    this.game = game;
  }

  say(sender, channel, command) {
    const id = `said${++this.#serial}`;
    this.#messages.push({ id, sender, channel });
    sender.say(command, channel.nameOn(sender.site), id, 'and some text');
  }

  get traffic() {
    return this.game.sites.reduce((sum, { traffic }) => sum + traffic, 0);
  }

  async #untilQuiet() {
    const deadline = performance.now() + 30_000;
    for (let before; before !== this.traffic || this.#isInFlight(); ) {
      if (performance.now() > deadline) throw new Error('The traffic does not stop');
      before = this.traffic;
      await this.#hearEveryone();
      await delay(QUIET_MS);
      await this.#hearEveryone();
    }
  }

  #isInFlight() {
    return this.game.sites.some(({ proxy }) => proxy.toIrcd.waiting.length + proxy.toTrestle.waiting.length > 0);
  }

  async #hearEveryone() {
    const open = this.game.players.filter(({ isClosed }) => !isClosed);
    // A player who was killed a moment ago cannot answer, and judges that by itself.
    await Promise.allSettled(open.map(({ client }) => client.sync()));
    for (const player of open) player.catchUp();
  }

  async #stateFaults() {
    const faults = [];
    const members = [];
    for (const channel of this.game.channels) {
      const views = await Promise.all(this.game.sites.map((site) => site.look(channel.nameOn(site))));
      for (const { label, members: list, modes, topic, entries, ts } of views) {
        const names = list.map(({ id, nick, statuses }) => `${nick}(${id})${statuses.join('')}`);
        this.game.trace.note('-', `${label} shows ${JSON.stringify({ names, ts, modes, topic, entries })}`);
        members.push(...list);
      }
      faults.push(...channelFaults(views));
    }
    for (const site of this.game.sites)
      faults.push(...cloneFaults(site, await site.everyone(), members, this.game.relay.tag_nicks));
    return faults;
  }

  /** Judges the messages since the last call, and starts afresh. */
  #messageFaults() {
    const mayHaveStopped = ({ sender, channel }) =>
      this.silenced.has(channel) || this.game.sites.some(({ removed }) => removed.has(sender.id));
    const messages = this.#messages.splice(0);
    for (const message of messages)
      message.certain = message.sender.accepted.has(message.id) && !mayHaveStopped(message);
    this.deliveriesChecked += messages.filter(({ certain }) => certain).length;
    const faults = [...messageFaults(messages, this.game.players)];

    this.silenced.clear();
    for (const player of this.game.players) player.startRound();
    for (const site of this.game.sites) site.removed.clear();
    return faults;
  }

  /** Marks the channels that have `+m`, if that counts, or a ban on some players. */
  #markSilenced({ byModeration }) {
    for (const channel of this.game.channels) {
      for (const site of this.game.sites) {
        const { modes, entries } = site.views.get(channel.nameOn(site));
        if ((byModeration && modes?.m) || entries?.some((listed) => entryOf(listed)?.silences))
          this.silenced.add(channel);
      }
      channel.key = channel.home.views.get(channel.nameOn(channel.home)).modes?.k ?? channel.key;
    }
  }

  async startPlay() {
    await this.#untilQuiet();
    this.#messageFaults();
  }

  /** Once all is quiet the networks must agree. Then each member who may speak must be heard by all the others. */
  async judge() {
    await this.#untilQuiet();
    let faults = await this.#stateFaults();
    if (faults.length > 0) {
      await delay(PATIENCE_MS);
      await this.#untilQuiet();
      faults = await this.#stateFaults();
    }
    faults.push(...this.#messageFaults());

    if (faults.length === 0) {
      this.#markSilenced({ byModeration: false });
      for (const channel of this.game.channels)
        for (const player of this.game.membersOf(channel)) this.say(player, channel, 'PRIVMSG');
      await this.#untilQuiet();
      faults.push(...this.#messageFaults());
      this.#markSilenced({ byModeration: true });
    }
    faults.push(...this.problems, ...this.game.players.flatMap(({ harms }) => harms.map((harm) => `harm: ${harm}`)));
    if (faults.length > 0) throw new Error(faults.join('\n'));
  }
}

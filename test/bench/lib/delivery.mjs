// What a relay owes to each network, and a record of what has arrived there.

const STALL_LIMIT_MS = 10_000;

/**
 * Resolves with the time at which `link` has a clone of every member of the `others`, in each of the member's channels,
 * and every ban of theirs. A clone is known by its real name.
 */
export async function linked(link, others) {
  const missing = new Set();
  for (const { users, channels } of others) {
    for (const user of users) for (const { name } of user.channels) missing.add(`${name} ${user.realName}`);
    for (const { name, bans } of channels) for (const ban of bans) missing.add(`${name} ${ban}`);
  }
  const record = ({ source, command, params }) => {
    const arrived = (what) => missing.delete(`${params[1]} ${what}`);
    const joined = (uid) => arrived(link.clients.get(uid)?.realName);
    if (command === 'JOIN') joined(source);
    if (command === 'SJOIN') for (const name of params.at(-1).split(' ')) joined(name.replace(/^\D+/, ''));
    if (command === 'BMASK') for (const ban of params.at(-1).split(' ')) arrived(ban);
    if (command === 'TMODE' && /^\+[a-z]+$/i.test(params[2])) for (const ban of params.slice(3)) arrived(ban);
  };
  link.on('message', record);
  const at = await link.until(() => missing.size === 0);
  link.off('message', record);
  return at;
}

/** Numbered channel messages. The `nets` take turns to send one, and `speakersOf` says which of its users may. */
export class Batch {
  constructor(label, count, nets, speakersOf) {
    this.label = label;
    this.messages = Array.from({ length: count }, (_, i) => {
      const origin = i % nets.length;
      const net = nets[origin];
      const user = net.pick(speakersOf(net));
      const { name } = user.channels[Math.floor(i / nets.length) % user.channels.length];
      const text = `${label} ${i} ${net.sentence()}`;
      return { origin, user, channel: name, text, line: `:${user.uid} PRIVMSG ${name} :${text}` };
    });
  }

  /**
   * Starts a fresh record of what arrives on `links`, which are in the order of the networks. Every network but its own
   * is owed a copy of each message. `done` resolves with the time of the last arrival, once all are in or they stall.
   */
  watch(links) {
    const { label, messages } = this;
    const tally = { sent: messages.length, due: 0, received: 0, duplicated: 0, out_of_order: 0, altered: 0 };
    let lastArrival = Number.NaN;
    const records = links.map((link, here) => {
      const arrivals = new Float64Array(messages.length);
      const record = { link, arrivals, missing: messages.filter(({ origin }) => origin !== here).length };
      const highest = links.map(() => -1);
      tally.due += record.missing;
      link.on('message', ({ source, command, params }, at) => {
        if (command !== 'PRIVMSG' || !params[1]?.startsWith(label)) return;
        const i = Number.parseInt(params[1].slice(label.length), 10);
        const sent = messages[i];
        const fromClone = sent && link.clients.get(source)?.realName === sent.user.realName;
        if (!fromClone || params[0] !== sent.channel || params[1] !== sent.text) tally.altered++;
        else if (arrivals[i] || sent.origin === here) tally.duplicated++;
        else {
          if (i < highest[sent.origin]) tally.out_of_order++;
          highest[sent.origin] = Math.max(highest[sent.origin], i);
          arrivals[i] = lastArrival = at;
          tally.received++;
          record.missing--;
        }
      });
      return record;
    });
    const done = async () => {
      for (let seen = -1; seen < tally.received && tally.received < tally.due; ) {
        seen = tally.received;
        await Promise.all(records.map((record) => record.link.until(() => record.missing === 0, STALL_LIMIT_MS)));
      }
      return lastArrival;
    };
    /** How long each copy took, shortest first. One that never came took for ever. */
    const delays = (sentAt) =>
      Float64Array.from(
        records.flatMap(({ arrivals }, here) =>
          messages.flatMap(({ origin }, i) => (origin === here ? [] : (arrivals[i] || Infinity) - sentAt[i])),
        ),
      ).sort();
    return { tally, done, delays };
  }
}

/** Whether every copy arrived once, in order, unchanged and from the right clone. */
export const isClean = ({ due, received, duplicated, out_of_order, altered }) =>
  received === due && duplicated + out_of_order + altered === 0;

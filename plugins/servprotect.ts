import { definePlugin, type Irc, z } from 'trestle-irc';

export default definePlugin({
  name: 'servprotect',
  config: z.object({
    length: z
      .int()
      .min(1, 'this must be at least 1')
      .default(10)
      .describe("How many kills of Trestle's clients, or how many nick collisions, make Trestle drop the link."),
    age: z
      .number()
      .positive('this must be above 0')
      .default(10)
      .describe('The number of seconds within which they must happen.'),
  }),
  setup(plugin) {
    function counter(what: string): (irc: Irc) => void {
      // The times are keyed by uplink, so that the count starts again with each new link.
      const timesOf = new WeakMap<object, number[]>();
      return (irc) => {
        if (!irc.uplink) return;
        const { length, age } = plugin.configFor(irc);
        const now = plugin.now();
        const times = [...(timesOf.get(irc.uplink) ?? []).filter((time) => now - time < age * 1000), now];
        timesOf.set(irc.uplink, times);
        if (times.length >= length)
          irc.disconnect(`${times.length} ${what} of our clients within ${age} s`, { reconnect: true });
      };
    }
    const [countKill, countCollision] = [counter('kills'), counter('nick collisions')];

    plugin.addHook('KILL', (irc, source, _command, { userdata }) => {
      const killer = source === userdata.uid ? userdata : (irc.users.get(source) ?? irc.servers.get(source));
      if (userdata.internal && !killer?.internal) countKill(irc);
    });
    plugin.addHook('SAVE', (irc, _source, _command, { target }) => {
      if (irc.users.get(target)?.internal) countCollision(irc);
    });
  },
});

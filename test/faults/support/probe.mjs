// A plugin that tells the parent process what the daemon holds.
import { setImmediate as nextTurn } from 'node:timers/promises';

export default {
  name: 'probe',
  setup(plugin) {
    process.on('message', async () => {
      // Buffers are freed a turn after the collection that found them.
      for (let i = 0; i < 2; i++) await nextTurn(globalThis.gc());
      const { heapUsed, external, rss } = process.memoryUsage();
      const count = (kind) => process.getActiveResourcesInfo().filter((name) => name === kind).length;
      process.send({
        heldMiB: (heapUsed + external) / 2 ** 20,
        residentMiB: rss / 2 ** 20,
        sockets: count('TCPSocketWrap'),
        timers: count('Timeout'),
        queuedBytes: [...plugin.trestle.networks.values()].reduce((sum, irc) => sum + irc.stats.sendQueueBytes, 0),
      });
    });
  },
};

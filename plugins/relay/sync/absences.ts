import { z } from 'trestle-irc';
import type { Relay } from '../context.ts';

// A reload must neither bring back a clone that services would kill, nor repeat the notices. So the absences wait in the
// store while the new copy of Relay takes over.

const KEY = 'absences during reload';

const savedSchema = z.array(
  z.object({
    network: z.string(),
    home: z.string(),
    uid: z.string(),
    cause: z.enum(['ban', 'kill']),
    why: z.string(),
    wait: z.object({ kills: z.number(), until: z.number() }).optional(),
  }),
);

export function saveAbsences(relay: Relay): void {
  const saved = relay
    .liveNetworks()
    .flatMap(({ name, absences }) =>
      Array.from(absences, ([{ uid }, absence]) => ({ ...absence, network: name, home: absence.home.name, uid })),
    );
  if (saved.length > 0) relay.plugin.store.set(KEY, saved);
}

export function restoreAbsences(relay: Relay): void {
  const stored = relay.plugin.store.get(KEY);
  if (stored === undefined) return;
  relay.plugin.store.delete(KEY);
  for (const { network, home: homeName, uid, ...absence } of savedSchema.safeParse(stored).data ?? []) {
    const home = relay.liveNetwork(homeName);
    const real = home?.irc.users.get(uid);
    if (home && real) relay.liveNetwork(network)?.absences.set(real, { ...absence, home });
  }
}

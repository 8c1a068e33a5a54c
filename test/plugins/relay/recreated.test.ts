import { expect, it, onTestFinished } from 'vitest';
import { DIALECTS, UNREALIRCD } from './model/dialects.ts';
import { localCommands } from './model/locals.ts';
import { HUB } from './model/network.ts';
import { World } from './model/world.ts';

it('keeps the default modes that a claimed UnrealIRCd leaf sends after a new channel, and no later ones', async () => {
  const world = new World(0, [DIALECTS[0], UNREALIRCD]);
  onTestFinished(() => world.stop());
  Object.assign(world.config.relay, { enable_default_claim: true, claim_bounce_limit: 5 });
  const [home, leaf] = world.networks;
  const [ann, bob] = [home, leaf].map((net) => world.actions.get(net).calm.connect());
  const [atHome, onLeaf] = [home, leaf].map(localCommands);
  const modes = () => [home, leaf].map((net) => [...net.channel('#c').settings.keys()].sort().join(''));
  atHome.join(ann, '#c');
  await world.start();
  for (const [net, line] of [
    [leaf, 'create n0#c'],
    [home, 'link n0#c n1#c'],
  ]) {
    await world.flush();
    world.command(net, line);
  }
  await world.flush();
  atHome.part(ann, home.channel('#c'));
  await world.flush();
  await world.clock.advance(5);

  onLeaf.join(bob, '#c');
  await world.flush();
  expect(modes()).toEqual(['nt', 'nt']);

  leaf.setMode(leaf.channel('#c'), true, 'i', null);
  leaf.send(`:${HUB} MODE #c +i 0`);
  await world.flush();
  expect(modes()).toEqual(['nt', 'nt']);
});

import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { channelModeVerdict, extbanVerdict, userModeVerdict } from '../../plugins/relay/policy/verdicts.ts';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { startObserved } from '../support/observed.ts';
import { describeLive, productionKinds } from './support/live.ts';

const modules = (names) => names.replace(/\S+/g, '<module name="$&">');
const extensions = (names) => names.replace(/\S+/g, 'loadmodule "extensions/$&";');

/** The stock modules with a mode or an extban that the production profile leaves out. */
const OTHER_MODULES = {
  inspircd3: `${modules('censor cgiirc geoban namedmodes nopartmsg ojoin operprefix showwhois')}
    <noctcp enableumode="yes"> <sslmodes enableumode="yes"> <deaf enableprivdeaf="yes"> <chanhistory enableumode="yes">`,
  inspircd4: `${modules('gateway geoban namedmodes ojoin operprefix opmoderated sharebans showwhois helpmode')}
    <redirect extban="yes">`,
  solanum: extensions('chm_insecure extb_guest helpops umode_hide_idle_time'),
};

describeLive(productionKinds, (kind) => {
  it('announces no mode or extban that Relay has no verdict on, or that the tables lack', async () => {
    const ircd = await startIrcd(kind, { production: true, services: 'none', extraConfig: OTHER_MODULES[kind] });
    onTestFinished(() => ircd.stop());
    const { received } = await ircd.connect('ann');
    const irc = await (await startObserved({ servers: { net: ircd.link } })).linked('net');
    const [, , , userLetters, channelLetters] = received.find(({ command }) => command === '004').params;
    const tokens = received.flatMap(({ command, params }) => (command === '005' ? params : []));
    const [, prefix, extbanLetters] = /EXTBAN=(.?),(\S+)/.exec(tokens.join(' '));
    const extbanOf = (letter) =>
      [':x', '', ':block:x', ':color:x'].map((rest) => irc.extbans.parse(prefix + letter + rest)?.type).find(Boolean);

    const page = readFileSync(new URL('../../docs/modes.md', import.meta.url), 'utf8');
    const unsettled = (letters, find, verdictOn) =>
      [...letters].flatMap((letter) => {
        const name = find(letter)?.name;
        return new RegExp(`\\| \`${name}\` +\\| ${verdictOn(name)} `).test(page) ? [] : `${letter} ${name}`;
      });
    expect({
      channelModes: unsettled(channelLetters, (letter) => irc.channelModes.get(letter), channelModeVerdict),
      userModes: unsettled(userLetters, (letter) => irc.userModes.get(letter), userModeVerdict),
      extbans: unsettled(extbanLetters, extbanOf, extbanVerdict),
    }).toEqual({ channelModes: [], userModes: [], extbans: [] });
    expect(Math.min(channelLetters.length, userLetters.length, extbanLetters.length)).toBeGreaterThan(9);
  });
});

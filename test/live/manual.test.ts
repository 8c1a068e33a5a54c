import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { textsOf } from '../../scripts/doc-examples.ts';
import { shippedConfig } from '../../src/testing/ircd/description.ts';
import { startIrcd } from '../../src/testing/ircd/index.ts';
import { findIrcd } from '../../src/testing/ircd/kinds.ts';
import { reservePorts } from '../../src/testing/ircd/network.ts';
import { spawnCli } from '../cli/support.ts';
import { folderWith } from '../config/support.ts';
import { describeLive } from './support/live.ts';
import { botArrived } from './support/relayed.ts';
import { Cast } from './support/transcripts.ts';

// These tests take the configs and transcripts out of the manual, and run them as its reader would.

const WALKTHROUGH = 'docs/relay-walkthrough.md';

/** The contents of a page's code blocks in one language. */
function blocks(page, language) {
  const found = textsOf(page, language);
  expect(found, `${language} blocks in ${page}`).not.toEqual([]);
  return found;
}

const portFor = (conf, type) => new RegExp(`port="(\\d+)" type="${type}"`).exec(conf)[1];

/** Runs InspIRCd on a config from the manual, with free ports in place of its own, and without flood limits. */
async function startInspircd(conf) {
  const config = [
    '<path datadir="@DIR@" logdir="@DIR@" runtimedir="@DIR@" moduledir="@MODULE_DIR@">',
    shippedConfig('inspircd/unlimited.conf'),
    conf.replaceAll(portFor(conf, 'clients'), '@CLIENT_PORT@').replaceAll(portFor(conf, 'servers'), '@SERVER_PORT@'),
  ].join('\n');
  const ircd = await startIrcd({ ...(await findIrcd('inspircd3')), config });
  onTestFinished(() => ircd.stop());
  return ircd;
}

/** Starts an IRCd for each of `confs`, and the real `trestle run` on a config that links to them. */
async function start(confs, config) {
  const ircds = {};
  for (const [network, conf] of Object.entries(confs)) {
    expect(String(config.servers[network].port)).toBe(portFor(conf, 'servers'));
    ircds[network] = await startInspircd(conf);
    config.servers[network].port = ircds[network].serverPort;
  }
  if (config.http) {
    const { first, release } = await reservePorts();
    onTestFinished(release);
    config.http.port = first;
  }
  const trestle = spawnCli(folderWith({ 'trestle.yml': stringify(config) }), 'run', 'trestle.yml');
  await trestle.printed(new RegExp(`(Linked to.*){${Object.keys(confs).length}}`, 's'));
  for (const ircd of Object.values(ircds)) {
    const visitor = await ircd.connect('visitor');
    await botArrived(visitor);
    await visitor.quit();
  }
  return { cast: new Cast(ircds), statusPage: `http://127.0.0.1:${config.http?.port}/` };
}

/** The two networks of the walk-through. `onAlpha` adds to that IRCd's config, and `keys` replace Trestle's. */
function startWalkthrough({ onAlpha = '', keys = {} } = {}) {
  const [alpha] = blocks(WALKTHROUGH, 'xml');
  const folder = folderWith({ 'alpha.conf': alpha });
  execSync(blocks(WALKTHROUGH, 'sh')[0], { cwd: folder });
  const beta = readFileSync(join(folder, 'beta.conf'), 'utf8');
  return start({ alpha: alpha + onAlpha, beta }, { ...parse(blocks(WALKTHROUGH, 'yaml')[0]), ...keys });
}

/** The walk-through's transcripts, up to the one with this command. */
function walkthroughUpTo(command) {
  const transcripts = blocks(WALKTHROUGH, 'transcript');
  return transcripts.slice(0, transcripts.findIndex((transcript) => transcript.includes(command)) + 1).join('');
}

const transcriptsOf = (page) => blocks(page, 'transcript').join('');

describeLive('inspircd3', () => {
  it('plays the Relay walk-through', async () => {
    const { cast, statusPage } = await startWalkthrough();
    const beforeStatusPage = walkthroughUpTo('Trestle linked');
    await cast.play(beforeStatusPage);
    const page = await (await fetch(statusPage)).text();
    expect(page).toMatch(/Networks linked: 2 of 2.*#chat.*Talk about anything.*home, /s);
    await cast.play(transcriptsOf(WALKTHROUGH).slice(beforeStatusPage.length));
  }, 180_000);

  it.each([
    ['README.md'],
    ['docs/relay.md'],
    ['docs/relay-sync.md'],
    ['docs/relay-rules.md', '<module name="auditorium">'],
    ['docs/automode.md'],
    ['docs/masks.md'],
  ])("plays %s in the walk-through's shared channel", async (page, onAlpha) => {
    const { cast } = await startWalkthrough({ onAlpha });
    await cast.play(walkthroughUpTo('Trestle link alpha'));
    await cast.play(transcriptsOf(page));
  });

  it('plays docs/permissions.md with the grants that it shows', async () => {
    const page = 'docs/permissions.md';
    const { cast } = await startWalkthrough({ keys: parse(blocks(page, 'yaml')[0]) });
    await cast.play(transcriptsOf(page));
  });

  it('follows Getting started', async () => {
    const page = 'docs/getting-started.md';
    const [unlinkedIrcd] = blocks(WALKTHROUGH, 'xml')[0].split('<module name="spanningtree">');
    const { cast } = await start({ mynet: unlinkedIrcd + blocks(page, 'xml')[0] }, parse(blocks(page, 'yaml')[0]));
    await cast.play('[mynet] oscar types /oper staff alpha-oper');
    await cast.play(transcriptsOf(page));
  });
});

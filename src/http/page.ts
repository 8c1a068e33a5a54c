import { createHash } from 'node:crypto';
import type { Irc } from '../network/irc.ts';
import { counted, formatDuration } from '../words.ts';
import { Html, html } from './html.ts';
import { countUsers, publicChannels, type SharedChannel, type StatusSource, withoutHidden } from './status.ts';

const STYLE = `
:root { color-scheme: light dark; --page: #f7f6f2; --card: #fff; --ink: #1d2327; --soft: #5c666d; --rule: #dcdad2;
  --line: #1f6f8b; --up: #1c7a43; --down: #b3261e }
@media (prefers-color-scheme: dark) { :root { --page: #14181b; --card: #1d2327; --ink: #e8e6df; --soft: #9aa5ad;
  --rule: #333c42; --line: #5cb8d6; --up: #5fcf8c; --down: #ff8a80 } }
* { box-sizing: border-box }
body { margin: 0 auto; max-width: 64rem; padding: 2rem 1rem; background: var(--page); color: var(--ink);
  font: 16px/1.45 system-ui, sans-serif }
h1 { margin: 0; font-size: 1.6rem } h2 { margin: 2rem 0 .75rem; font-size: 1.1rem } h3 { margin: 0; font-size: 1rem }
p { margin: .25rem 0 } a { color: var(--line) } footer { margin-top: 2rem }
.soft, dt, small, footer { color: var(--soft) } footer, dl, .map { font-size: .9rem }
.networks { display: grid; grid-template-columns: repeat(auto-fill, minmax(13rem, 1fr)); gap: .75rem }
article, .map { background: var(--card); border: 1px solid var(--rule); border-radius: .5rem }
article { padding: .9rem 1rem; overflow-wrap: anywhere }
.up, .down { font-weight: 600 } .up { color: var(--up) } .down { color: var(--down) }
dl { display: grid; grid-template-columns: auto 1fr; gap: 0 1rem; margin: .5rem 0 0 } dd { margin: 0; text-align: right }
.map { overflow-x: auto } table { width: 100%; border-collapse: collapse }
th, td { padding: .7rem .75rem; vertical-align: top; overflow-wrap: anywhere } small { display: block; font-weight: 400 }
tbody tr { border-top: 1px solid var(--rule) } tr > :first-child { text-align: left; min-width: 9rem; width: 30% }
td { position: relative; min-width: 6.5rem; padding-top: 2rem; text-align: center }
td::before, td::after { position: absolute }
.before::before, .after::before { content: ""; top: calc(1.3rem - 2px); left: 50%; right: 50%; height: 4px; background: var(--line) }
.before::before { left: 0 } .after::before { right: 0 }
.stop::after { content: ""; top: .8rem; left: calc(50% - .5rem); width: 1rem; height: 1rem; box-sizing: border-box;
  border: 3px solid var(--line); border-radius: 50%; background: var(--card) }
.home::after { background: var(--line) } .idle::after { border-color: var(--soft); border-style: dotted }
`;

/** This Content-Security-Policy keeps injected markup from running or fetching anything, should escaping ever fail. */
export const PAGE_POLICY = `default-src 'none'; style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'; base-uri 'none'; form-action 'none'`;

/** The reason may name addresses, so the page leaves it to `trestle status`. */
function downNote({ stats: { downSince, connecting, nextTryAt } }: Irc, now: number): Html {
  const planned = nextTryAt === undefined ? 'No try is planned' : `Next try in ${formatDuration(nextTryAt - now)}`;
  return html`<p class="down">Down for ${formatDuration(now - (downSince ?? now))}</p>
<p class="soft">${connecting ? 'Connecting now' : planned}</p>`;
}

function networkCard(irc: Irc, now: number): Html {
  const { lag, linkedAt = now, reconnects } = irc.stats;
  const live = {
    Users: countUsers(irc),
    Channels: irc.channels.size,
    Lag: lag === undefined ? 'not yet known' : `${lag} ms`,
  };
  const facts = Object.entries({ ...(irc.connected && live), Reconnects: reconnects });
  return html`<article><h3><bdi>${irc.netname}</bdi></h3>
${irc.connected ? html`<p class="up">Linked for ${formatDuration(now - linkedAt)}</p>` : downNote(irc, now)}
<dl>${facts.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl></article>`;
}

/** Draws a shared channel like a line on a metro map, with a stop at each network that is linked to it. */
function channelRow({ name, description, linkedChannels }: SharedChannel, networks: readonly Irc[]): Html {
  const stops = networks.map((irc) => linkedChannels.find(({ network }) => network === irc.name));
  const [first, last] = [stops.findIndex(Boolean), stops.findLastIndex(Boolean)];
  const cells = stops.map((stop, i) => {
    const home = stop === linkedChannels[0];
    const marks = {
      before: i > first && i <= last,
      after: i >= first && i < last,
      stop,
      home,
      idle: stop && !stop.name,
    };
    const classes = Object.entries(marks).flatMap(([mark, applies]) => (applies ? [mark] : []));
    const label = stop?.name
      ? html`<bdi>${stop.name}</bdi><small>${home ? 'home, ' : ''}${counted(stop.users, 'user')}</small>`
      : html`<small>${home ? 'home, ' : ''}${stop ? 'idle' : ''}</small>`;
    return html`<td class="${classes.join(' ')}">${label}</td>`;
  });
  return html`<tr><th scope="row"><bdi>${name}</bdi><small><bdi>${description}</bdi></small></th>${cells}</tr>\n`;
}

function channelMap(source: StatusSource, networks: readonly Irc[]): Html {
  if (!source.relay()) return html`<p class="soft">Relay is not loaded.</p>`;
  const channels = publicChannels(source).filter(({ linkedChannels }) =>
    linkedChannels.some(({ network }) => networks.some((irc) => irc.name === network)),
  );
  if (channels.length === 0) return html`<p class="soft">No public channel is shared at the moment.</p>`;
  return html`<div class="map" tabindex="0"><table>
<thead><tr><th scope="col">Channel</th>${networks.map((irc) => html`<th scope="col"><bdi>${irc.netname}</bdi></th>`)}</tr></thead>
<tbody>${channels.map((channel) => channelRow(channel, networks))}</tbody></table></div>`;
}

export function renderPage(source: StatusSource): string {
  const networks = [...withoutHidden(source).networks.values()];
  const linked = networks.filter((irc) => irc.connected).length;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="refresh" content="30"><title>Trestle status</title><style>${new Html(STYLE)}</style></head>
<body><header><h1>Trestle</h1><p class="soft">Networks linked: ${linked} of ${networks.length}</p></header><main>
<h2>Networks</h2><div class="networks">${networks.map((irc) => networkCard(irc, source.now() / 1000))}</div>
<h2>Shared channels</h2>${channelMap(source, networks)}</main>
<footer>Secret and private channels are left out.
<a href="healthz">Health</a> &middot; <a href="metrics">Metrics</a></footer></body></html>
`.markup;
}

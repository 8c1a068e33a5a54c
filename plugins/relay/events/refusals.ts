import { isNetworkService } from 'trestle-irc';
import type { Relay } from '../context.ts';
import { networkNameFor } from '../policy/trust.ts';
import type { Clone, RelayNetwork } from '../state/network.ts';

const SECONDS_BETWEEN_REPEATS = 10;
const NOTICES_PER_MINUTE = 5;

/** Errors have the numbers from 400 to 599. Later ones are 707, for too many targets, and 716, for the user mode +g. */
const isRefusal = (code: number) => (code >= 400 && code < 600) || code === 707 || code === 716;

/** ngIRCd sends this refusal, for the user mode that admits only those who are logged in, without naming the user. */
const ERR_NONONREG = 486;

/** The channel or user that a refusal is about, by the name that the clone's user knows. */
function recipientName(relay: Relay, network: RelayNetwork, { home }: Clone, code: number, params: readonly string[]) {
  const { irc } = network;
  const [name = '', text] = params;
  if (text === undefined) return code === ERR_NONONREG ? 'a user' : undefined;
  if (irc.isChannel(name)) return relay.liveChannel(irc, name)?.shared.channelOn(home.name)?.name;
  const user = irc.findUser(name);
  return user && (home.cloneOf(user)?.nick ?? `${user.nick}/${network.name}`);
}

/** When an IRCd refuses what a clone has sent, it answers the clone. This passes the answer on to the real user. */
export function addRefusalHooks(relay: Relay): void {
  relay.plugin.addHook('NUMERIC', (irc, _source, _command, { target, code, params }) => {
    const network = relay.liveNetwork(irc.name);
    const clone = isRefusal(code) ? network?.cloneWithUid(target) : undefined;
    if (!network || !clone?.home.isConnected) return;
    const { home, real } = clone;
    const name = recipientName(relay, network, clone, code, params);
    if (!name || real.internal || isNetworkService(home.irc, real)) return;
    const key = `refused ${home.name} ${real.uid}`;
    if (!relay.mayRemind(`${key} ${name}`, SECONDS_BETWEEN_REPEATS) || !relay.mayRemind(key, 60, NOTICES_PER_MINUTE))
      return;
    const refuser = networkNameFor(home.irc, real.uid, network.name);
    relay.notice(home, real, `What you sent to ${name} was refused by ${refuser}: ${params.at(-1)}`);
  });
}

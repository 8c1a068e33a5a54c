import { addServer, demand, Illegal } from './servers/common.ts';

/** Applies one line from Trestle. What is illegal goes to `net.faults`. */
export function receive(net, line) {
  const { family } = net.dialect;
  const [, prefix, head, text] = /^(?:@\S+ )?(?::(\S+) )?(.*?)(?: :(.*))?$/s.exec(line);
  const [command, ...params] = [...head.split(' '), ...(text === undefined ? [] : [text])];
  try {
    demand(Buffer.byteLength(line.replace(/^@\S+ /, '')) <= 510, 'line too long');
    // UnrealIRCd writes an address in base64.
    demand(!/secret-host|203\.0\.113\.|\bywBx/.test(line), 'hidden address');
    if (!net.linked) {
      const { name, sid, ...details } = family.register(net, command, params) || {};
      if (!sid) return;
      addServer(net, name, sid, details);
      net.peerSid = sid;
      return net.burst();
    }
    const source = prefix ?? net.peerSid;
    demand(family.handlers[command], 'unknown command');
    const sender = net.users.get(source) ?? net.servers.get(source);
    demand(net.known.has(source) && !sender?.ours, 'wrong sender');
    // Trestle cannot know yet that the users of a server which was split off never arrived.
    if (!sender) for (const uid of line.match(/\b\d[A-Z\d]{8}\b/g) ?? []) net.known.add(uid);
    if (!sender && command === 'PRIVMSG') net.stop(params[1]);
    if (command === 'KICK') net.kicked.add(net.users.get(params[1])?.realname);
    (sender ? family.handlers[command] : family.onGoneSender)(net, source, params, command);
  } catch (error) {
    if (!(error instanceof Illegal)) throw error;
    net.faults.push(`${net.name}: ${error.message}: ${line}`);
  }
}

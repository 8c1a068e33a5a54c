import { definePlugin, fillTemplate, type Irc, maskSchema, TrestleError, type User, userFields, z } from 'trestle-irc';

const FIELDS = 'nick ident realhost ip realname services_account uid ts server sid netname'.split(' ');
/** Other services may keep setting their own host. The pause keeps that from becoming a flood. */
const ENFORCE_PAUSE_SECONDS = 5;

const config = z
  .object({
    enabled_nets: z.array(z.string()).default([]).describe('The networks on which hosts are changed.'),
    enable: z
      .boolean()
      .default(false)
      .describe("Set changehost_enable in a network's block as another way to list it in enabled_nets."),
    enforced_nets: z
      .array(z.string())
      .default([])
      .describe('The networks on which Trestle sets a host again after someone else has changed it.'),
    enforce: z
      .boolean()
      .default(false)
      .describe("Set changehost_enforce in a network's block as another way to list it in enforced_nets."),
    enforce_exceptions: z
      .array(maskSchema)
      .default([])
      .describe("Masks of the users who may keep another host there. A network's list adds to the general one."),
    match_ip: z.boolean().default(false).describe('Whether masks are also tried against the IP address.'),
    match_realhosts: z.boolean().default(false).describe('Whether masks are also tried against the real host.'),
    force_host_expansion: z
      .boolean()
      .default(false)
      .describe('Whether a template may use $host. Such a host can grow each time it is applied.'),
    hosts: z
      .record(maskSchema, z.string().min(1))
      .default({})
      .describe('For each mask, the template of the host that its users get. The first mask that matches counts.'),
  })
  .superRefine(({ hosts, force_host_expansion }, context) => {
    const known = force_host_expansion ? [...FIELDS, 'host'] : FIELDS;
    const emptyFields = Object.fromEntries(known.map((name) => [name, '']));
    for (const [mask, template] of Object.entries(hosts)) {
      const [unknown, name] = /\$\{?(\w*)\}?/.exec(fillTemplate(template, emptyFields)) ?? [];
      if (unknown === undefined) continue;
      const message =
        name === 'host'
          ? '$host makes the host grow each time it is applied; use $realhost, or set force_host_expansion'
          : `${unknown} is none of $${known.join(', $')}`;
      context.addIssue({ code: 'custom', path: ['hosts', mask], message });
    }
  });

function legalHost({ limits }: Irc, wanted: string): string {
  const chars = Array.from(wanted, (char) =>
    /[A-Za-z0-9./:-]/.test(char) && limits.hostChars.test(char) ? char : '-',
  );
  return chars.join('').replace(/^:/, '0:').slice(0, limits.hostLength);
}

export default definePlugin({
  name: 'changehost',
  config,
  setup(plugin) {
    function isEnabled(irc: Irc): boolean {
      const { enable, enabled_nets } = plugin.configFor(irc);
      return enable || enabled_nets.includes(irc.name);
    }

    /** Returns whether the host changed. */
    function apply(irc: Irc, user: User | undefined): boolean {
      if (!user || user.internal || !irc.connected || !isEnabled(irc) || !irc.supports('changeHost')) return false;
      const { hosts, match_ip: ip, match_realhosts: realhost } = plugin.configFor(irc);
      const rule = Object.entries(hosts).find(([mask]) => irc.matchHost(mask, user.uid, { ip, realhost }));
      const host = rule && legalHost(irc, fillTemplate(rule[1], userFields(irc, user)));
      if (!host || host === user.host) return false;
      try {
        irc.proto.updateClient(user.uid, 'host', host);
        return true;
      } catch (error) {
        // Users control the fields of a template, so one refused host must not stop the others from being set.
        if (!(error instanceof TrestleError)) throw error;
        plugin.log.warn({ network: irc.name }, `${user.hostmask} keeps that host: ${error.message}`);
        return false;
      }
    }

    const applyToAll = (irc: Irc) => [...irc.users.values()].filter((user) => apply(irc, user)).length;

    /** For each user whose host was just put back: whether it has been changed again since. */
    const paused = new Map<User, boolean>();
    function enforce(irc: Irc, user: User): void {
      const { enforce: enforced, enforced_nets, enforce_exceptions } = plugin.configFor(irc);
      if (!enforced && !enforced_nets.includes(irc.name)) return;
      const exceptions = [...plugin.config.enforce_exceptions, ...enforce_exceptions];
      if (exceptions.some((mask) => irc.matchHost(mask, user.uid))) return;
      if (paused.has(user)) paused.set(user, true);
      else if (apply(irc, user)) {
        paused.set(user, false);
        plugin.after(ENFORCE_PAUSE_SECONDS, () => {
          const changedAgain = paused.get(user);
          paused.delete(user);
          if (changedAgain && irc.users.get(user.uid) === user) enforce(irc, user);
        });
      }
    }

    plugin.addHook('UID', (irc, _source, _command, { uid }) => void apply(irc, irc.users.get(uid)));
    plugin.addHook('CLIENT_SERVICES_LOGIN', (irc, source) => void apply(irc, irc.users.get(source)));
    // Hosts are set after the burst has ended, when every account is known.
    plugin.addHook('ENDBURST', (irc, source) => {
      if (source !== irc.uplink?.sid || !isEnabled(irc)) return;
      if (irc.supports('changeHost')) applyToAll(irc);
      else plugin.log.warn({ network: irc.name }, "This network's IRCd does not let Trestle change hosts");
    });
    plugin.addHook('CHGHOST', (irc, source, _command, { target }) => {
      const user = irc.users.get(target);
      if (user && !(irc.users.get(source) ?? irc.servers.get(source))?.internal) enforce(irc, user);
    });

    plugin.mainBot.addCmd(
      'applyhosts',
      {
        help: 'Gives the hosts in the config to all users who are online now.\nUse it after you have changed the hosts and rehashed. Without a network, it acts on this one.',
        args: { network: 'network?' },
        permission: 'changehost.applyhosts',
      },
      (irc, _source, _args, { network = irc }) => {
        if (!network.connected) throw new TrestleError(`The network ${network.name} is not connected.`);
        if (!isEnabled(network)) throw new TrestleError(`${network.name} is not in the enabled_nets of changehost.`);
        if (!network.supports('changeHost')) throw new TrestleError(`Hosts cannot be changed on ${network.name}.`);
        irc.reply(`Done. Hosts changed: ${applyToAll(network)}.`);
      },
    );
  },
});

/** The values that go into the IRCd's link block. */
export interface LinkDetails {
  readonly hostname: string;
  /** Where Trestle connects from. */
  readonly address: string;
  readonly port: number;
  readonly tls: boolean;
  /** Trestle's sendpass. */
  readonly accepts: string;
  /** Trestle's recvpass. */
  readonly sends: string;
}

export interface IrcdTemplate {
  /** The keys of Trestle's block that select this IRCd. */
  readonly keys: Readonly<Record<string, string>>;
  /** How it names servers, unless by SIDs such as 0TR. */
  readonly serverIds?: 'numbers' | 'none';
  /** It has one password for both directions. */
  readonly onePassword?: boolean;
  readonly passwordLength?: number;
  readonly lacksTls?: boolean;
  linkBlock(link: LinkDetails): string;
}

const portReminder = ({ port, tls }: LinkDetails) =>
  `Port ${port} must be open for servers, ${tls ? 'with' : 'without'} TLS.`;

const inspircd = (link: LinkDetails) => `# ${portReminder(link)} The spanningtree module must be loaded.
<link name="${link.hostname}"
      ipaddr="${link.address}"
      port="${link.port}"
      allowmask="${link.address}"
      sendpass="${link.sends}"
      recvpass="${link.accepts}">
# On every server. InspIRCd 4 calls this tag <services>, and reads <uline> only if there is none of those.
# Add none for the servers that Relay makes, such as beta.relay. Their users would be exempt from some channel rules.
<uline server="${link.hostname}">`;

const unrealircd = (link: LinkDetails) => `/* ${portReminder(link)} */
class trestle { pingfreq 120; maxclients 1; sendq 16M; }
link ${link.hostname} {
	incoming { mask "${link.address}"; }
	password "${link.accepts}";
	class trestle;
	hub *;
}
/* On every server. Relay's subservers inherit this, and Relay makes up for the checks that its clones then skip. */
ulines { ${link.hostname}; }`;

const ts6 = (more: string) => (link: LinkDetails) =>
  `/* ${portReminder(link)} */
class "trestle" { ping_time = 2 minutes; max_number = 1; sendq = 16 megabytes; };
connect "${link.hostname}" {
	host = "${link.address}";
	send_password = "${link.sends}";
	accept_password = "${link.accepts}";
	class = "trestle";
	flags = topicburst;${more}
};
/* On every server. Relay's subservers need no entry. */
service { name = "${link.hostname}"; };`;

const hybrid = (link: LinkDetails) => `/* ${portReminder(link)} */
class { name = "trestle"; ping_time = 2 minutes; max_number = 1; sendq = 16 megabytes; };
connect {
	name = "${link.hostname}";
	host = "${link.address}";
	send_password = "${link.sends}";
	accept_password = "${link.accepts}";
	encrypted = no;
	hub_mask = "*";
	class = "trestle";
};
/* On every server. */
service { name = "${link.hostname}"; };`;

const p10Block = (link: LinkDetails) => `# ${portReminder(link)}
Class { name = "trestle"; pingfreq = 2 minutes; maxlinks = 1; sendq = 16000000; };
Connect {
	name = "${link.hostname}";
	host = "${link.address}";
	password = "${link.accepts}";
	class = "trestle";
	autoconnect = no;
	hub;
};
# On every server.
UWorld { name = "${link.hostname}"; };`;

const p10 = (ircd: string): IrcdTemplate => ({
  keys: { protocol: 'p10', ircd },
  serverIds: 'numbers',
  onePassword: true,
  passwordLength: 20,
  linkBlock: p10Block,
});

const ngircd = (link: LinkDetails) => `# ${portReminder(link)}
[Server]
Name = ${link.hostname}
MyPassword = ${link.accepts}
PeerPassword = ${link.sends}`;

export const IRCDS = {
  inspircd: { keys: { protocol: 'inspircd' }, linkBlock: inspircd },
  unrealircd: { keys: { protocol: 'unreal' }, onePassword: true, linkBlock: unrealircd },
  solanum: { keys: { protocol: 'ts6', ircd: 'solanum' }, linkBlock: ts6('') },
  charybdis: { keys: { protocol: 'ts6', ircd: 'charybdis' }, linkBlock: ts6('\n\thub_mask = "*";') },
  hybrid: { keys: { protocol: 'hybrid' }, linkBlock: hybrid },
  ircu: { ...p10('ircu'), lacksTls: true },
  nefarious: p10('nefarious'),
  ngircd: { keys: { protocol: 'ngircd' }, serverIds: 'none', linkBlock: ngircd },
} satisfies Record<string, IrcdTemplate>;

export const ircdNamed = (name = ''): IrcdTemplate | undefined =>
  Object.entries(IRCDS).find(([known]) => known === name.toLowerCase())?.[1];

/** What to set in the services that the network already has. */
export const servicesAdvice = (hostname: string): string =>
  `If the network has Anope or Atheme:

- In Trestle's config, add the name of their server to ulines in the network's block.
- For Anope, add ${hostname} to ulineservers in its options block. Do not add the servers that Relay makes.
- For Atheme on Solanum or charybdis, set protect_services: true in the trestle block of Trestle's config.`;

/** A link, as the IRCd sees it. */
export interface Peer {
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

export interface Ircd {
  /** The keys of Trestle's block that select this IRCd. */
  readonly keys: Readonly<Record<string, string>>;
  /** How it names servers, unless by SIDs such as 0TR. */
  readonly serverIds?: 'numbers' | 'none';
  /** It has one password for both directions. */
  readonly onePassword?: boolean;
  readonly passwordLength?: number;
  readonly lacksTls?: boolean;
  linkBlock(peer: Peer): string;
}

const portKind = ({ port, tls }: Peer) => `Port ${port} must be open for servers, ${tls ? 'with' : 'without'} TLS.`;

const inspircd = (peer: Peer) => `# ${portKind(peer)} The spanningtree module must be loaded.
<link name="${peer.hostname}"
      ipaddr="${peer.address}"
      port="${peer.port}"
      allowmask="${peer.address}"
      sendpass="${peer.sends}"
      recvpass="${peer.accepts}">
# On every server. InspIRCd 4 calls this tag <services>, and reads <uline> only if there is none of those.
<uline server="${peer.hostname}">`;

const unrealircd = (peer: Peer) => `/* ${portKind(peer)} */
class trestle { pingfreq 120; maxclients 1; sendq 16M; }
link ${peer.hostname} {
	incoming { mask "${peer.address}"; }
	password "${peer.accepts}";
	class trestle;
	hub *;
}
/* On every server. */
ulines { ${peer.hostname}; }`;

const ts6 = (more: string) => (peer: Peer) =>
  `/* ${portKind(peer)} */
class "trestle" { ping_time = 2 minutes; max_number = 1; sendq = 16 megabytes; };
connect "${peer.hostname}" {
	host = "${peer.address}";
	send_password = "${peer.sends}";
	accept_password = "${peer.accepts}";
	class = "trestle";
	flags = topicburst;${more}
};
/* On every server. */
service { name = "${peer.hostname}"; };`;

const hybrid = (peer: Peer) => `/* ${portKind(peer)} */
class { name = "trestle"; ping_time = 2 minutes; max_number = 1; sendq = 16 megabytes; };
connect {
	name = "${peer.hostname}";
	host = "${peer.address}";
	send_password = "${peer.sends}";
	accept_password = "${peer.accepts}";
	encrypted = no;
	hub_mask = "*";
	class = "trestle";
};
/* On every server. */
service { name = "${peer.hostname}"; };`;

const p10Block = (peer: Peer) => `# ${portKind(peer)}
Class { name = "trestle"; pingfreq = 2 minutes; maxlinks = 1; sendq = 16000000; };
Connect {
	name = "${peer.hostname}";
	host = "${peer.address}";
	password = "${peer.accepts}";
	class = "trestle";
	autoconnect = no;
	hub;
};
# On every server.
UWorld { name = "${peer.hostname}"; };`;

const p10 = (ircd: string): Ircd => ({
  keys: { protocol: 'p10', ircd },
  serverIds: 'numbers',
  onePassword: true,
  passwordLength: 20,
  linkBlock: p10Block,
});

const ngircd = (peer: Peer) => `# ${portKind(peer)}
[Server]
Name = ${peer.hostname}
MyPassword = ${peer.accepts}
PeerPassword = ${peer.sends}`;

export const IRCDS = {
  inspircd: { keys: { protocol: 'inspircd' }, linkBlock: inspircd },
  unrealircd: { keys: { protocol: 'unreal' }, onePassword: true, linkBlock: unrealircd },
  solanum: { keys: { protocol: 'ts6', ircd: 'solanum' }, linkBlock: ts6('') },
  charybdis: { keys: { protocol: 'ts6', ircd: 'charybdis' }, linkBlock: ts6('\n\thub_mask = "*";') },
  hybrid: { keys: { protocol: 'hybrid' }, linkBlock: hybrid },
  ircu: { ...p10('ircu'), lacksTls: true },
  nefarious: p10('nefarious'),
  ngircd: { keys: { protocol: 'ngircd' }, serverIds: 'none', linkBlock: ngircd },
} satisfies Record<string, Ircd>;

export const ircdNamed = (name = ''): Ircd | undefined =>
  Object.entries(IRCDS).find(([known]) => known === name.toLowerCase())?.[1];

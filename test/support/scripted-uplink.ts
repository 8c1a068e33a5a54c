import { FakeClock, settle } from '../../src/testing/fake-clock.ts';
import { memoryDial } from '../../src/testing/memory-wire.ts';
import { plain, startObserved } from './observed.ts';

export const TS = 1_800_000_000;

/** A barrier follows most of what Trestle sends, so this is left out of `sent` unless the script has `showsPings`. */
const PING = ':9SV PING 1HB';
const STATUSES = 'prefix:10000:voice=+v prefix:20000:halfop=%h prefix:30000:op=@o prefix:50000:founder=~q';
const CHANNEL_MODES =
  'list:ban=b list:banexception=e param-set:limit=l param:key=k simple:moderated=m simple:noextmsg=n simple:permanent=P simple:secret=s simple:topiclock=t';

/** An InspIRCd 3 hub that does the handshake, and after that only what a test tells it to. */
class ScriptedUplink {
  connections = [];
  /** Lines from Trestle, as bytes in latin-1 strings. */
  sent = [];
  #users = 0;

  constructor(script) {
    this.script = {
      password: 'pass',
      caseMapping: 'rfc1459',
      statuses: STATUSES,
      burst: [],
      answersPings: true,
      ...script,
    };
  }

  get connection() {
    return this.connections.at(-1);
  }

  accept(connection) {
    this.connections.push(connection);
    if (this.script.refuse) return connection.drop('connection refused');
    connection.onLine = (line) => {
      if (this.script.showsPings || line !== PING) this.sent.push(line);
      queueMicrotask(() => this.#answer(connection, line));
    };
  }

  #answer(connection, line) {
    const { password, caseMapping, statuses, burst, answersPings, silent, tags = true } = this.script;
    const say = (...lines) => connection.feed(lines.map((text) => `${text}\n`).join(''));
    if (silent) return;
    if (line === 'CAPAB START 1206') {
      say(
        'CAPAB START 1205',
        `CAPAB MODULES :m_chghost.so${tags ? ' m_ircv3_ctctags.so' : ''}`,
        `CAPAB CHANMODES :${CHANNEL_MODES} ${statuses}`,
        'CAPAB USERMODES :param-set:snomask=s simple:bot=B simple:invisible=i simple:oper=o simple:servprotect=k',
        `CAPAB CAPABILITIES :NICKMAX=30 CHANMAX=64 MAXMODES=20 IDENTMAX=10 MAXTOPIC=307 MAXHOST=64 MAXLINE=512 EXTBANS=Rm CASEMAPPING=${caseMapping}`,
        'CAPAB END',
      );
    } else if (line.startsWith('SERVER '))
      say(`SERVER hub.test ${password} 0 1HB :Hub`, ':1HB BURST', ...burst, ':1HB ENDBURST');
    else if (line === PING && answersPings) say(':1HB PONG 9SV');
  }

  /** Sends lines, and returns those that Trestle has sent since the last call. */
  async say(...lines) {
    for (const line of lines) this.connection.feed(Buffer.concat([Buffer.from(line), Buffer.from('\n')]));
    await settle();
    return this.sent.splice(0);
  }

  /** Introduces a user, and returns the UID. */
  user(
    nick,
    { sid = '1HB', host = `${nick}.example`, realhost = host, ip = '192.0.2.1', realname = nick, oper, account } = {},
  ) {
    const uid = sid + String(++this.#users).padStart(6, 'A');
    this.connection.feed(
      `:${sid} UID ${uid} ${TS} ${nick} ${realhost} ${host} ${nick.slice(0, 10)} ${ip} ${TS} + :${realname}\n`,
    );
    if (oper) this.connection.feed(`:${uid} OPERTYPE :${oper}\n`);
    if (account) this.connection.feed(`:1HB METADATA ${uid} accountname :${account}\n`);
    return uid;
  }
}

export const serverBlock = {
  protocol: 'inspircd',
  ip: '127.0.0.1',
  port: 1,
  hostname: 'services.test',
  sid: '9SV',
  sidrange: '8##',
  sendpass: 'pass',
  recvpass: 'pass',
};

/** Trestle linked in memory to a scripted hub for each of `networks`. `hub` and `irc` are those of the first. */
export async function scripted({ networks = { net: {} }, config = {}, ...options } = {}) {
  const clock = new FakeClock((TS + 1000) * 1000);
  const hubs = Object.fromEntries(Object.entries(networks).map(([name, script]) => [name, new ScriptedUplink(script)]));
  const servers = Object.fromEntries(
    Object.entries(networks).map(([name, script]) => [name, { ...serverBlock, ...script.config }]),
  );
  const dial = memoryDial((name, connection) => hubs[name].accept(connection));
  const fullConfig = { servers, ...config };
  const observed = await startObserved(fullConfig, { clock, dial, ...options });
  await settle();
  const [first] = Object.keys(networks);
  const [hub, irc] = [hubs[first], observed.trestle.networks.get(first)];
  const linking = await hub.say();
  for (const other of Object.values(hubs)) other.sent.length = 0;
  observed.hooks.length = 0;

  /** The bot's replies to a command. Its other lines are left for the next `say`. */
  async function ask(uid, bot, line, on = first) {
    const lines = await hubs[on].say(`:${uid} PRIVMSG ${bot} :${line}`);
    const isReply = (sent) => sent.includes(` NOTICE ${uid} :`);
    hubs[on].sent.push(...lines.filter((sent) => !isReply(sent)));
    return lines
      .filter(isReply)
      .map((sent) => plain(Buffer.from(sent.slice(sent.indexOf(' :') + 2), 'latin1').toString()));
  }

  return { ...observed, clock, hubs, hub, irc, linking, ask, config: fullConfig };
}

import { FakeClock, settle } from '../../src/testing/fake-clock.ts';
import { memoryDial } from '../../src/testing/memory-wire.ts';
import { startObserved } from './observed.ts';

const SUPPORT = 'PREFIX=(Yohv)!@%+ CHANMODES=beq,k,l,mnt NICKLEN=30 STATUSMSG=@+ WHOX';

/** Trestle as a client of a server in memory, which signs it in and after that says only what a test tells it to. */
export async function scriptedServer({
  caps = '',
  support = SUPPORT,
  block = {},
  config = {},
  taken = [],
  answers = {},
  ...options
} = {}) {
  const clock = new FakeClock();
  const server = { sent: [], answersPings: true, connection: undefined };
  const feed = (...lines) => server.connection.feed(lines.map((line) => `${line}\r\n`).join(''));
  let nick;
  let negotiated = false;
  const welcome = () =>
    nick &&
    negotiated &&
    feed(
      `:irc.test 001 ${nick} :hi`,
      ...(support ? [`:irc.test 005 ${nick} ${support} :are supported`] : []),
      `:irc.test 422 ${nick} :none`,
    );

  function answer(line) {
    const [command, word] = line.split(' ');
    const rest = line.split(' :')[1];
    if (line in answers) feed(...answers[line]);
    else if (line === 'CAP LS 302') feed(`:irc.test CAP * LS :${caps}`);
    else if (word === 'REQ') feed(`:irc.test CAP * ACK :${rest}`);
    else if (command === 'PING' && server.answersPings) feed(`:irc.test PONG irc.test :${rest}`);
    else if (command === 'NICK' && taken.includes(word)) feed(`:irc.test 433 * ${word} :in use`);
    else if (line === 'CAP END' || (command === 'NICK' && !nick)) {
      if (command === 'NICK') nick = word;
      else negotiated = true;
      welcome();
    }
  }

  const dial = memoryDial((_name, connection) => {
    server.connection = connection;
    connection.onLine = (line) => {
      server.sent.push(line);
      queueMicrotask(() => answer(line));
    };
  });
  const net = { protocol: 'clientbot', ip: '127.0.0.1', port: 1, throttle_time: 0, ...block };
  const observed = await startObserved({ servers: { net }, ...config }, { clock, dial, ...options });

  /** Sends lines, and returns those that the bot has sent since the last call, without its pings. */
  async function say(...lines) {
    feed(...lines);
    await settle();
    return server.sent.splice(0).filter((line) => !line.startsWith('PING'));
  }

  await settle();
  return { ...observed, clock, server, say, signIn: await say(), irc: observed.trestle.networks.get('net') };
}

// A small NickServ: register, identify, SASL PLAIN and nick enforcement. docs/writing-services.md walks through it.
import { randomInt } from 'node:crypto';
import { definePlugin, hashPassword, type Irc, TrestleError, type User, verifyPassword, z } from 'trestle-irc';

interface Account {
  /** The nick as it was registered. */
  readonly name: string;
  readonly hash: string;
}

const MIN_PASSWORD_LENGTH = 8;
/** How many passwords one address may try before it must wait. */
const MAX_TRIES = 5;
const TRIES_SECONDS = 60;

export default definePlugin({
  name: 'nickserv',

  config: z.object({
    grace: z.number().positive().default(60).describe('Seconds to identify, before a registered nick is taken away.'),
    hold: z.int().min(1).max(86_400).default(60).describe('Seconds for which the nick is then kept free.'),
  }),

  setup(plugin) {
    const bot = plugin.registerService('nickserv', {
      defaultNick: 'NickServ',
      description: 'Lets you own a nick. Use register once, and identify or SASL when you come back.',
    });

    // Each network has its own accounts, and its own idea of which nicks are the same.
    const keyOf = (irc: Irc, nick: string) => `${irc.name} ${irc.toLower(nick)}`;
    const accountOf = (irc: Irc, nick: string) => plugin.store.get<Account>(keyOf(irc, nick));

    // Passwords

    const tries = new Map<string, number>();
    plugin.every(TRIES_SECONDS, () => tries.clear());

    /** The account, if this is its password. A try is counted first, so that many at once gain nothing. */
    async function authenticate(irc: Irc, host: string, name: string, password: string): Promise<Account | undefined> {
      // Whoever has one IPv6 address has all that share its first four groups.
      const from = host.replace(/::.*/, '').split(':', 4).join(':');
      const count = (tries.get(from) ?? 0) + 1;
      tries.set(from, count);
      if (count > MAX_TRIES) return undefined;
      const account = accountOf(irc, name);
      if (!(await verifyPassword(password, account?.hash))) return undefined;
      // Only this try is given back. Otherwise one's own account would buy more guesses at another.
      tries.set(from, Math.max((tries.get(from) ?? 0) - 1, 0));
      return account;
    }

    // Nick enforcement

    const deadlines = new Map<string, () => void>();
    const owns = (irc: Irc, user: User) => irc.toLower(user.servicesAccount) === irc.toLower(user.nick);

    /** Starts, restarts or ends a user's time to identify. Call it whenever their nick or account may have changed. */
    function review(irc: Irc, uid: string): void {
      if (!irc.connected || !irc.supports('setAccount')) return;
      const user = irc.users.get(uid);
      const key = `${irc.name} ${uid}`;
      const isSquatter = user && !user.service && !owns(irc, user) && accountOf(irc, user.nick);
      // The time runs on from one registered nick to the next, or switching between two would put it off for ever.
      if (isSquatter && deadlines.has(key)) return;
      deadlines.get(key)?.();
      deadlines.delete(key);
      if (!isSquatter) return;
      const { grace } = plugin.configFor(irc);
      bot.notice(irc, uid, `The nick ${user.nick} is registered. Identify within ${grace} seconds, or take another.`);
      const cancel = plugin.after(grace, () => {
        deadlines.delete(key);
        // The object of a user who has left is never that of a later one, even under the same UID.
        if (irc.users.get(uid) === user) takeNickFrom(irc, user);
        else review(irc, uid);
      });
      deadlines.set(key, cancel);
    }

    function takeNickFrom(irc: Irc, { uid, nick }: User): void {
      const source = bot.user(irc)?.uid ?? irc.sid;
      if (irc.supports('forceNick')) irc.proto.forceNick(source, uid, guestNick(irc));
      else irc.proto.kill(source, uid, `The nick ${nick} is registered`);
      if (irc.supports('holdNick')) irc.proto.holdNick(source, nick, plugin.configFor(irc).hold);
    }

    function guestNick(irc: Irc): string {
      const nick = `Guest${randomInt(100_000)}`.slice(0, irc.limits.nickLength);
      return irc.findUser(nick) ? guestNick(irc) : nick;
    }

    // In a burst, accounts may come after their users, so those users are reviewed when it has ended.
    plugin.onLinked((irc) => {
      for (const uid of irc.users.keys()) review(irc, uid);
    });
    plugin.addHook('ENDBURST', (irc, source) => {
      for (const { uid } of irc.servers.get(source)?.users ?? []) review(irc, uid);
    });
    plugin.addHook('UID', (irc, _source, _command, { uid, arrival }) => {
      if (arrival !== 'netjoin') review(irc, uid);
    });
    plugin.addHook('NICK', (irc, source) => review(irc, source));
    plugin.addHook('SAVE', (irc, _source, _command, { target }) => review(irc, target));
    plugin.addHook('CLIENT_SERVICES_LOGIN', (irc, source) => review(irc, source));

    // Commands

    function callerOf(irc: Irc, uid: string): User {
      const user = irc.users.get(uid);
      if (!user || user.origin || !irc.supports('setAccount'))
        throw new TrestleError('Accounts are only for the users of a network that Trestle is linked to.');
      if (user.servicesAccount && !irc.supports('logout'))
        throw new TrestleError(`You are logged in as ${user.servicesAccount} until you reconnect.`);
      return user;
    }

    /** For after an `await`. The caller may have left, and some IRCds give their UID to the next user. */
    function checkStillOnline(irc: Irc, user: User): void {
      if (callerOf(irc, user.uid) !== user) throw new TrestleError('Please try again.');
    }

    function logIn(irc: Irc, user: User, account: string): void {
      irc.proto.setAccount(bot.user(irc)?.uid ?? irc.sid, user.uid, account);
      // A plugin gets no hook for what it has done itself.
      review(irc, user.uid);
    }

    bot.addCmd(
      'register',
      {
        help: 'Registers your nick, and logs you in to it.',
        args: { password: 'word' },
        privateOnly: true,
        featured: true,
        rateLimit: { count: 3, seconds: 60 },
      },
      async (irc, source, _args, { password }) => {
        const user = callerOf(irc, source);
        const { nick } = user;
        if (/^guest\d*$/i.test(nick) || nick === source) throw new TrestleError('Take a nick of your own first.');
        if (password.length < MIN_PASSWORD_LENGTH)
          throw new TrestleError(`A password needs at least ${MIN_PASSWORD_LENGTH} characters.`);
        const hash = await hashPassword(password);
        checkStillOnline(irc, user);
        if (user.nick !== nick) throw new TrestleError('Your nick has changed. Please try again.');
        if (accountOf(irc, nick)) throw new TrestleError(`${nick} is registered already.`);
        plugin.store.set(keyOf(irc, nick), { name: nick, hash } satisfies Account);
        try {
          logIn(irc, user, nick);
        } catch (error) {
          // Not every nick can be an account: ircu's, for one, are shorter.
          plugin.store.delete(keyOf(irc, nick));
          throw error;
        }
        irc.reply(`${nick} is now yours.`);
      },
    );

    bot.addCmd(
      'identify',
      {
        help: 'Logs you in, by default to the account of your nick.',
        usage: '[account] <password>',
        privateOnly: true,
        featured: true,
      },
      async (irc, source, args) => {
        const user = callerOf(irc, source);
        const { nick, ip, realhost } = user;
        const [name, password] = args.length === 1 ? [nick, ...args] : args;
        if (!name || !password || args.length > 2) throw new TrestleError('Usage: identify [account] <password>');
        const account = await authenticate(irc, ip === '0.0.0.0' ? realhost : ip, name, password);
        if (!account) throw new TrestleError('Wrong account or password. After five tries, wait a minute.');
        checkStillOnline(irc, user);
        logIn(irc, user, account.name);
        release(irc, account.name);
        irc.reply(`You are logged in as ${account.name}.`);
      },
    );

    bot.addCmd('logout', { help: 'Logs you out.', args: {}, featured: true }, (irc, source) => {
      logIn(irc, callerOf(irc, source), '');
      irc.reply('You are logged out.');
    });

    /** Frees a held nick for its owner. */
    function release(irc: Irc, nick: string): void {
      if (irc.serverBans.get('hold', nick)) irc.proto.releaseNick(irc.sid, nick);
    }

    // SASL

    plugin.addSaslMechanism('PLAIN', async (irc, exchange) => {
      const [actAs, name, password] = String(await exchange.challenge()).split('\0');
      if (!name || !password || (actAs && irc.toLower(actAs) !== irc.toLower(name))) return undefined;
      const account = await authenticate(irc, exchange.ip, name, password);
      if (account) release(irc, account.name);
      return account?.name;
    });
  },
});

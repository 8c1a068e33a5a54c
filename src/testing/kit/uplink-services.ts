import type { OutgoingServerBan } from '../../network/protocol.ts';
import { ServerBanList } from '../../network/server-bans.ts';
import { MessageReader, piecesOf } from '../../services/sasl/exchange.ts';
import type { ServerBan } from '../../state/server-bans.ts';
import type { Actor, Channel, User } from '../../state/views.ts';
import type { SaslOutcome } from '../sasl-client.ts';
import type { Uplink } from './uplink.ts';

/** A call of `setServerBan` or `holdNick`. The mask of an address ban, a nick ban or a hold is in `host`. */
export interface SentServerBan extends Pick<OutgoingServerBan, 'user' | 'host' | 'duration' | 'reason'> {
  /** Left out for a ban on `user@host`. */
  readonly type?: 'address' | 'nick' | 'hold';
}

/** Where a client that logs in by SASL connects from. */
export interface TestSaslOptions {
  readonly host?: string;
  readonly ip?: string;
  readonly certfp?: string;
}

/** What `network.sasl` resolves to. */
export interface TestSaslResult {
  readonly outcome: SaslOutcome;
  /** Empty unless the outcome is `success`. */
  readonly account: string;
  /** The challenges that the mechanism sent. */
  readonly challenges: readonly string[];
}

/** What Trestle asks of the IRCd, rather than tells it. */
export type ServicesRequest =
  | ['ban', Actor, OutgoingServerBan]
  | ['nick', User, string]
  | ['join', User, string]
  | ['part', User, Channel, string]
  | ['mechanisms', readonly string[]]
  | ['sasl', id: string, type: string, data: string];

const OUTCOMES: Record<string, SaslOutcome> = { S: 'success', F: 'failure', A: 'aborted' };

/** What an IRCd in memory does for its services. */
export class UplinkServices {
  readonly sentBans: SentServerBan[] = [];
  readonly bans: ServerBanList;
  mechanisms: readonly string[] = [];
  private readonly exchanges = new Map<string, (type: string, data: string) => void>();
  private serial = 0;

  constructor(
    private readonly uplink: Uplink,
    private readonly enforcesBans: boolean,
  ) {
    this.bans = new ServerBanList(uplink.state);
  }

  take(...request: ServicesRequest): void {
    const { uplink } = this;
    const { state } = uplink;
    switch (request[0]) {
      case 'ban': {
        const { type, user, host, duration, reason } = request[2];
        this.sentBans.push({ ...(type !== 'host' && { type }), user, host, duration, reason });
        uplink.events.serverBan(request[1], request[2]);
        this.disconnectBanned();
        break;
      }
      case 'nick':
        if ((state.findUser(request[2]) ?? request[1]) === request[1])
          uplink.commit('nick', request[1], request[2], uplink.now());
        break;
      case 'join':
        uplink.commit(...uplink.joinOf(request[1], request[2]));
        break;
      case 'part':
        uplink.commit('part', request[1], [request[2]], request[3]);
        break;
      case 'mechanisms':
        this.mechanisms = request[1];
        break;
      case 'sasl':
        this.exchanges.get(request[1])?.(request[2], request[3]);
    }
  }

  /** The ban that keeps this client out, or keeps it from its nick. */
  banOn(client: Parameters<ServerBanList['matching']>[0]): ServerBan | undefined {
    return this.enforcesBans ? this.bans.matching(client) : undefined;
  }

  disconnectBanned(): void {
    for (const user of [...this.uplink.state.users.values()].filter(({ internal }) => internal)) {
      const ban = this.banOn({ ident: user.ident, realhost: user.realhost, ip: user.ip });
      if (ban) this.uplink.commit('quit', user, `Banned: ${ban.reason}`);
    }
  }

  authenticate(mechanism: string, answers: readonly string[], options: TestSaslOptions): Promise<TestSaslResult> {
    const { host = 'client.example.org', ip = '192.0.2.1', certfp = '' } = options;
    const id = `connecting-${++this.serial}`;
    const send = (type: string, ...params: string[]) => this.uplink.sendLine(['SASL', id, type, ...params].join(' '));
    const reader = new MessageReader();
    const challenges: string[] = [];
    let account = '';
    return new Promise((resolve) => {
      this.exchanges.set(id, (type, data) => {
        if (type === 'L') account = data;
        else if (type === 'D') {
          this.exchanges.delete(id);
          resolve({ outcome: OUTCOMES[data] ?? 'failure', account, challenges });
        } else if (type === 'C') {
          const challenge = reader.add(data);
          if (challenge === 'incomplete') return;
          const answer = answers[challenges.push(String(challenge)) - 1];
          for (const piece of answer === undefined ? ['*'] : piecesOf(answer)) send('C', piece);
        }
      });
      send('H', host, ip);
      send('S', mechanism, certfp);
    });
  }

  /** The link has gone, and with it whoever could answer. */
  unlinked(): void {
    this.mechanisms = [];
    for (const end of this.exchanges.values()) end('D', 'F');
  }
}

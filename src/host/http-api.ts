import { type NamedAccount, whyRestricted } from '../access/accounts.ts';
import { Tokens } from '../access/tokens.ts';
import { answerRpc, ERROR_CODES, failure, MAX_REQUEST_BYTES } from '../control/json-rpc.ts';
import { NotAuthorizedError, TrestleError } from '../errors.ts';
import { plainText } from '../http/answer.ts';
import { STAFF_PERMISSIONS } from '../network/network.ts';
import type { Core } from './core.ts';
import { type Controlled, type MethodCaller, methodsFor } from './methods.ts';

const refusal = (status: number, message: string, headers: Record<string, string>) =>
  Response.json(failure(ERROR_CODES.refused, message), { status, headers });

/** What the HTTP listener offers to the holder of a token. */
export class HttpApi {
  private readonly tokens: Tokens;

  constructor(
    private readonly core: Core,
    trestle: Controlled,
  ) {
    this.tokens = new Tokens(core);
    core.routes.add({
      method: 'POST',
      path: '/rpc',
      owner: core.owner,
      maxBodyBytes: MAX_REQUEST_BYTES,
      handler: async (request, { address }) => {
        if (!core.settings.http.rpc) return plainText(404, 'JSON-RPC is off.');
        const caller = this.authenticate(request, address);
        if (caller instanceof Response) return caller;
        const answer = await answerRpc(await request.text(), methodsFor(trestle, caller), core.log);
        return answer && Response.json(answer);
      },
    });
  }

  isStaff(request: Request, address: string): boolean {
    const caller = request.headers.has('Authorization') && this.authenticate(request, address);
    return caller !== false && !(caller instanceof Response) && caller.hasPermission(STAFF_PERMISSIONS);
  }

  /** Returns the caller, or the response that refuses them. */
  private authenticate(request: Request, address: string): MethodCaller | Response {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.get('Authorization') ?? '')?.[1];
    const result = token ? this.tokens.authenticate(token, address, (one) => this.whyRestricted(one, address)) : {};
    if (result.account) return this.callerFor(result.account, address);
    if (result.retryAfter)
      return refusal(429, 'Too many failed logins. Try again later.', { 'Retry-After': `${result.retryAfter}` });
    return refusal(401, 'This needs a valid token, as "Authorization: Bearer TOKEN".', {
      'WWW-Authenticate': 'Bearer',
    });
  }

  /** An account's `hosts` are tried as if the caller were a user of one of its networks. */
  private whyRestricted(account: NamedAccount, address: string): string | undefined {
    const { networks } = this.core;
    const irc = [...networks.values()].find(
      ({ name }) => account.networks.length === 0 || account.networks.includes(name),
    );
    if (!irc) return 'none of its networks is running';
    const user = irc.remoteCallers.addOutsider(irc.state, this.callerFor(account, address));
    try {
      return whyRestricted(irc, user, account);
    } finally {
      irc.remoteCallers.remove(user);
    }
  }

  private callerFor({ name, networks }: NamedAccount, address: string): MethodCaller {
    const hasPermission: MethodCaller['hasPermission'] = (anyOf) => this.core.permissions.allowsAccount(name, anyOf);
    return {
      place: 'the HTTP API',
      nick: name,
      address,
      login: name,
      isConsole: false,
      hasPermission,
      checkNetwork(irc) {
        if (networks.length > 0 && !networks.includes(irc.name))
          throw new NotAuthorizedError([], `The account ${name} works only on ${networks.join(', ')}.`);
        // A command would take the caller for one of that network's own users, and tell of it.
        if (irc.config.hidden && networks.length === 0 && !hasPermission(STAFF_PERMISSIONS))
          throw new TrestleError(`There is no network ${irc.name}.`);
      },
    };
  }
}

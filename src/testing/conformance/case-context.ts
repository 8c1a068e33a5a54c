import assert from 'node:assert/strict';
import { UnsupportedError } from '../../errors.ts';
import type { Feature, Irc } from '../../network/irc.ts';
import type { ClientOptions } from '../../network/operations/operations.ts';
import type { Channel, User } from '../../state/views.ts';
import type { TestClient, TestClientOptions } from '../client.ts';
import type { Ircd } from '../ircd/index.ts';
import type { Observer } from './observer.ts';
import type { Gap, Testbed } from './testbed.ts';

/** Ends a case that does not apply to this IRCd. */
export class NotApplicable extends Error {}

export type Cases = Readonly<Record<string, (context: CaseContext) => Promise<void>>>;

/** What one case works with: a new channel that holds alice (its op), bob, and `bot`, a client of ours. */
export class CaseContext {
  readonly ircd: Ircd;
  readonly alice: TestClient;
  readonly bob: TestClient;
  readonly oper: TestClient;
  readonly channel: string;
  /** The real clients, with those that this case has added. */
  readonly clients: TestClient[];
  /** Nicks that the IRCd is asked about in the end, whether or not Trestle still knows them. */
  readonly nicks = new Set<string>();
  private botUid = '';

  constructor(readonly testbed: Testbed) {
    ({ ircd: this.ircd, alice: this.alice, bob: this.bob, oper: this.oper } = testbed);
    this.clients = [this.alice, this.bob, this.oper];
    this.channel = testbed.unique('#room');
  }

  get observer(): Observer {
    return this.testbed.observer;
  }

  get irc(): Irc {
    return this.observer.irc;
  }

  get bot(): User {
    return this.user(this.botUid);
  }

  get channelState(): Channel {
    return this.irc.channels.get(this.channel) ?? assert.fail(`Trestle has no channel ${this.channel}`);
  }

  readonly hook: Observer['hook'] = (name, matches) => this.observer.hook(name, matches);

  async open(): Promise<void> {
    await this.alice.join(this.channel);
    await this.bob.join(this.channel);
    await this.settle();
    this.botUid = this.spawn().uid;
    this.irc.proto.sjoin(this.irc.sid, this.channel, [[this.letter('op'), this.botUid]]);
    await this.settle();
    this.observer.hooks = [];
    await Promise.all(this.clients.map((client) => client.sync()));
  }

  async close(): Promise<void> {
    const { irc } = this;
    for (const client of [this.alice, this.bob, this.oper])
      for (const { name } of this.user(client).channels) client.send(`PART ${name}`);
    await Promise.all(this.clients.splice(3).map((client) => client.quit()));
    for (const user of [...irc.users.values()]) if (user.internal && !user.service) irc.proto.quit(user.uid, 'Done');
    for (const server of [...(irc.servers.get(irc.sid)?.downlinks ?? [])])
      if (server.internal) irc.proto.squit(irc.sid, server.sid, 'Done');
    await this.settle();
  }

  user(who: string | TestClient): User {
    const name = typeof who === 'string' ? who : who.nick;
    return this.irc.findUser(name) ?? assert.fail(`Trestle has no user ${name}`);
  }

  letter(mode: string): string {
    return this.irc.channelModes.get(mode)?.letter ?? this.skip(`it has no mode ${mode}`);
  }

  spawn(options: Partial<ClientOptions> = {}): User {
    const user = this.irc.proto.spawnClient({ nick: this.testbed.unique('bot'), ...options });
    this.nicks.add(user.nick);
    return user;
  }

  /** Spawns a client on a subserver, because the IRCd may protect or label the clients of the services server. */
  spawnOrdinary(options: Partial<ClientOptions> = {}): User {
    const { irc } = this;
    const name = 'plain.services.test';
    if (!irc.supports('spawnServer')) return this.spawn(options);
    return this.spawn({ ...options, server: (irc.findServer(name) ?? irc.proto.spawnServer({ name })).sid });
  }

  hasGap(gap: Gap): boolean {
    return this.testbed.options.gaps?.includes(gap) ?? false;
  }

  /** The away text that other servers show for a user who set `text`. */
  remoteAwayText(text: string): string {
    return text && this.hasGap('awayText') ? 'Away' : text;
  }

  /** A message with a leading colon, a non-ASCII character and a trailing space, which careless parsers lose. */
  get awkwardText(): string {
    return this.hasGap('trailingSpace') ? ':) hello ☃' : ':) hello ☃ ';
  }

  /** Connects a real client, which quits when the case ends. */
  async connectClient(options: Partial<TestClientOptions> = {}, server = this.ircd): Promise<TestClient> {
    const client = await server.connect(this.testbed.unique('guest'), options);
    this.clients.push(client);
    this.nicks.add(client.nick);
    await this.settle();
    return client;
  }

  /** Resolves when all that was sent so far has arrived, at Trestle and at the hub. */
  async settle(): Promise<void> {
    await Promise.allSettled(this.clients.map((client) => client.request('PING settle')));
    await this.testbed.roundTrip(this.oper);
  }

  skip(reason: string): never {
    throw new NotApplicable(reason);
  }

  /** Runs the operation. Where the feature is lacking, it must throw and change nothing, and the case ends there. */
  runOrSkip(feature: Feature, operation: () => unknown): void {
    if (this.irc.supports(feature)) return void operation();
    const before = [this.irc.dumpState(), this.irc.stats.linesOut];
    assert.throws(operation, UnsupportedError);
    assert.deepEqual([this.irc.dumpState(), this.irc.stats.linesOut], before);
    this.skip(`it does not support ${feature}`);
  }

  /** Waits until the client sees this command from this sender, with parameters that start as given. */
  async sees(client: TestClient, sender: string, command: string, ...params: string[]): Promise<void> {
    const from = (source: string) => source.split('!', 1)[0] === sender;
    const matcher = (line: TestClient['received'][number]) =>
      line.command === command && from(line.source) && params.every((param, i) => line.params[i] === param);
    await client.expect(Object.assign(matcher, { toString: () => `:${sender} ${command} ${params.join(' ')}` }));
  }
}

/** Asserts the given properties of `actual`, and no others. */
export function assertHas<Value extends object>(actual: Value | null | undefined, expected: Partial<Value>): void {
  assert.ok(actual, `Found nothing where ${JSON.stringify(expected)} was expected`);
  const keys = Object.keys(expected) as (keyof Value)[];
  assert.deepEqual(Object.fromEntries(keys.map((key) => [key, actual[key]])), expected);
}

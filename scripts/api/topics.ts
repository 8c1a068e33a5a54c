/** One page of the API reference. */
export interface Topic {
  /** The page is docs/api/<file>.md. */
  readonly file: string;
  readonly title: string;
  readonly entryPoint: string;
  /** What the page is about. docs/api.md shows it too. */
  readonly summary: string;
  /** What a reader should know before the first signature. */
  readonly notes?: string;
  /** The exports, in the order of the page, with spaces between them. */
  readonly names: string;
}

/** Every export is on one page. One that two entry points share is listed under the first. */
export const TOPICS: readonly Topic[] = [
  {
    file: 'plugins',
    title: 'Plugins',
    entryPoint: 'trestle-irc',
    summary: 'Define a plugin, and use the `plugin` object that its `setup` receives.',
    names: `definePlugin TypedDefinition PluginDefinition Plugin z maskSchema Grants MaskType WhoisHandler WhoisLines
      WhoisLine defineApi ApiToken Requirements Logger`,
  },
  {
    file: 'commands',
    title: 'Bots and commands',
    entryPoint: 'trestle-irc',
    summary: 'Give a service bot commands and listeners, and report errors to whoever called them.',
    names: `ServiceBot ServiceOptions CommandOptions CommandHandler ArgumentKinds ArgumentKind ArgumentSpecs FlagSpecs
      CommandValues NetworkChannel Rate ListenerHandler ListenerOptions TrestleError NotAuthorizedError
      UnsupportedError ServiceConfig`,
  },
  {
    file: 'hooks',
    title: 'Hooks',
    entryPoint: 'trestle-irc',
    summary: 'Learn what happens on a network. docs/hooks.md explains when each hook runs.',
    notes: '_Our_ clients and servers are those that Trestle has put on the network.',
    names: 'HookSource HookHandler AnyHookHandler HookOptions HookResult HookName HookArgs Arrival Tags HookPayloads',
  },
  {
    file: 'irc',
    title: 'Irc',
    entryPoint: 'trestle-irc',
    summary:
      'Use the `irc` object, which stands for one network: reply, find users, and ask what the network supports.',
    names:
      'Irc NetworkView ReplyOptions Feature Capability LinkStats WantedChannel Chat Draft Sender MessageKind ServerConfig',
  },
  {
    file: 'operations',
    title: 'Operations',
    entryPoint: 'trestle-irc',
    summary: 'Change a network through `irc.proto`: spawn clients, kick, set modes, log users in and ban them.',
    notes: 'docs/writing-services.md shows accounts and server bans in use, and says which IRCd has which operation.',
    names: 'Operations ClientOptions ServerOptions ServerBanTarget Member UserField',
  },
  {
    file: 'state',
    title: 'State',
    entryPoint: 'trestle-irc',
    summary: "Read a network's users, servers and channels.",
    notes:
      'These objects are read-only views that follow the network as it changes. Many of their fields are getters, so ' +
      '`{ ...user }` lacks them, as its type says, and `JSON.stringify(user)` only names the user. Use `plainCopy` to ' +
      'get every field.',
    names: `User Server Channel ChannelData Actor nameOf isNetworkService Origin Group NameIndex plainCopy PlainUser
      PlainServer PlainChannel StateDump`,
  },
  {
    file: 'modes',
    title: 'Modes and limits',
    entryPoint: 'trestle-irc',
    summary: "Look up a network's modes, extended bans and limits.",
    names: 'Modes Mode ModeKind ModeChange formatModes Extbans Extban ExtbanType Limits CaseMapping',
  },
  {
    file: 'bans',
    title: 'Bans',
    entryPoint: 'trestle-irc',
    summary: "Read, write and test channel bans on any IRCd, and list a network's server bans.",
    notes: `An IRCd tests channel bans for its own users only. These functions let a plugin do the same for anyone. They
understand extended bans that are nested, timed, negated or forwarding.

\`\`\`ts
const mask = findBan(irc, channel, user) ?? findBan(irc, channel, user, 'quiet');
if (mask) irc.reply(\`\${user.nick} cannot speak, because of \${mask}.\`);
\`\`\``,
    names: `findBan parseBan formatBan banMatcher Ban BanCondition BanNetwork ServerBans ServerBan ServerBanType
      ServerBanKey`,
  },
  {
    file: 'store',
    title: 'Store',
    entryPoint: 'trestle-irc',
    summary: 'Keep data across restarts in `plugin.store`.',
    names: 'Store StoreRange',
  },
  {
    file: 'routes',
    title: 'Routes',
    entryPoint: 'trestle-irc',
    summary: 'Answer webhooks and serve pages with `plugin.addRoute`.',
    names: 'RouteHandler RouteResult RouteOptions HttpMethod html Html',
  },
  {
    file: 'sasl',
    title: 'SASL and passwords',
    entryPoint: 'trestle-irc',
    summary: 'Log clients in as they connect, and check passwords and tokens.',
    names: 'SaslMechanism SaslExchange SaslOptions hashPassword verifyPassword sameSecret',
  },
  {
    file: 'text',
    title: 'Text',
    entryPoint: 'trestle-irc',
    summary: "Fill in templates, and remove IRC's formatting codes.",
    names: 'fillTemplate userFields stripFormatting',
  },
  {
    file: 'relay',
    title: 'Relay',
    entryPoint: 'trestle-irc',
    summary: 'Ask Relay about shared channels and clones. `plugin.find(relayApi)` works while Relay is loaded.',
    names: 'relayApi RelayApi RelayChannel',
  },
  {
    file: 'trestle',
    title: 'The running instance',
    entryPoint: 'trestle-irc',
    summary: 'Run Trestle inside another program, or reach all its networks from a plugin.',
    names: `createTrestle TrestleOptions ConfigInput Trestle Networks version LogDestination LogLevel AnyProtocol
      LoginAccount MainConfig`,
  },
  {
    file: 'test-kit',
    title: 'The test kit',
    entryPoint: 'trestle-irc/testing',
    summary: 'Test a plugin on networks in memory. docs/testing-plugins.md shows how.',
    names: `startTestKit TestKitOptions TestKit TestNetwork TestNetworkOptions TestUser TestUserOptions Line LineMatcher
      LogEntry SentServerBan TestSaslOptions TestSaslResult SaslOutcome`,
  },
  {
    file: 'test-ircds',
    title: 'Real IRCds in tests',
    entryPoint: 'trestle-irc/testing',
    summary: 'Start a real IRCd on loopback, and connect real clients to it.',
    names: `startIrcd whyUnavailable IrcdKind IrcdOptions Ircd ConnectOptions TestClient TestClientOptions Whois LinkBlock
      IrcdTls Certificate ServicesKind IrcdDescription`,
  },
  {
    file: 'test-protocols',
    title: 'Tests for protocol modules',
    entryPoint: 'trestle-irc/testing',
    summary: 'Check a protocol module against its IRCd, or against a recorded link.',
    names: `conformanceSuite ConformanceOptions ConformanceSuite ConformanceCase Gap ServicesLines replayLink
      ReplayOptions Replay replayCaptures CaptureOptions CaptureResult`,
  },
  {
    file: 'server-links',
    title: 'Server links',
    entryPoint: 'trestle-irc/protocol',
    summary: 'Define a protocol module that links to an IRCd as a server. docs/writing-protocols.md shows how.',
    notes:
      'A `Row` reads one incoming command, and an encoder, one of the `Encoders`, writes the lines for one operation. ' +
      '_Our_ clients and servers are those that Trestle has introduced.',
    names: `defineProtocol ProtocolDefinition Dialect Link UplinkIdentity Declaration StorageRules modesOfKind ErrorAdvice
      SaslClient`,
  },
  {
    file: 'incoming-lines',
    title: 'Incoming lines',
    entryPoint: 'trestle-irc/protocol',
    summary: "Read an IRCd's lines in a protocol module, and report what they mean.",
    notes: '_Our_ clients and servers are those that Trestle has introduced.',
    names: `row Row SenderKind commonRows encapRow UNHANDLED BadLineError Line parseLine Events NewUser Join ModeOptions
      Requests`,
  },
  {
    file: 'outgoing-lines',
    title: 'Outgoing lines',
    entryPoint: 'trestle-irc/protocol',
    summary: 'Write the lines for each operation in a protocol module.',
    names: 'Encoders commonEncoders Burst OutgoingServerBan ServerBanMask modeLines formatLine Word hopsTo serverOf',
  },
  {
    file: 'bot-connections',
    title: 'Bot connections',
    entryPoint: 'trestle-irc/protocol',
    summary: 'Define a protocol module that speaks as one user. docs/writing-bot-connections.md shows how.',
    notes:
      'On this page, the _service_ is what the bot connects to, such as an IRC network or Slack. A _room_ is a ' +
      'channel or a private chat there.',
    names: `defineBotProtocol BotProtocolDefinition BotLink BotConnection PostingConnection BotEvents ChatEvents Person
      BotIdentity IncomingMessage Post OutgoingMessage Span Pace TryAgainError Endpoint`,
  },
  {
    file: 'dialects',
    title: 'Dialects',
    entryPoint: 'trestle-irc/dialects',
    summary: 'Make a protocol module by changing one of those that come with Trestle.',
    names: `defineDialect DialectDefinition DialectChanges BaseDeclaration DialectModule inspircd unreal ts6 p10 ts6Family
      Ts6Family p10Sender P10Send p10IdOf p10NumericOf`,
  },
];

export const namesIn = (topic: Topic): string[] => topic.names.split(/\s+/);

import { unescape as percentDecode } from 'node:querystring';
import type { Capability, CaseMapping, Mode, User, UserField } from 'trestle-irc/protocol';
import { INSPIRCD_3, INSPIRCD_4, type InspircdLink } from './config.ts';
import { extbansByLetter, extbansByName, parseChannelModes, parseUserModes } from './modes.ts';
import type { ModuleChanges } from './module-changes.ts';

const CAPABILITY_OF_MODULE: Record<string, Capability> = {
  chghost: 'changeHost',
  chgident: 'changeIdent',
  chgname: 'changeRealname',
  ircv3_ctctags: 'tags',
  // InspIRCd 4 has merged svshold into services.
  svshold: 'nickHolds',
  services: 'nickHolds',
  timedbans: 'timedBans',
};

const BASE_CAPABILITIES: Capability[] = [
  'statusMessages',
  'addressBans',
  'nickBans',
  'logout',
  'changeOwnHost',
  'changeOwnIdent',
  'changeOwnRealname',
  'changeUserModes',
  'burstSkipsJoinThrottle',
  'exceptionsByAction',
];

/** InspIRCd 3 has these built in. Version 4 has them in its services module, and closes the link without that. */
const OF_SERVICES_MODULE: ReadonlySet<string> = new Set(['forceNick', 'forceJoin', 'forcePart', 'setModeLock']);

/** Takes the module's name from `m_chghost.so=data` or `chghost=data`. */
const moduleName = (token: string) => token.replace(/=.*/, '').replace(/^m_|\.(so|dll)$/g, '');

/** When timestamps are equal, InspIRCd keeps the lower argument. */
function mergeArgument({ name }: Mode, ours: string, theirs: string): string {
  return (name === 'limit' ? Number(theirs) < Number(ours) : theirs < ours) ? theirs : ours;
}

/** What the uplink's CAPAB lines say, and the declaration that follows from them. */
export class Capab {
  /** The protocol version in use, which is the newest that both sides know. */
  version: number;
  /** The newest protocol version that the uplink knows. */
  uplinkVersion = 0;
  /** The characters that CHGHOST accepts. Protocol 1205 does not announce them, so this is InspIRCd's default. */
  private chghostChars = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789.-_/';
  private readonly lists = new Map<string, string>();
  private readonly values = new Map<string, string>();
  private readonly modules = new Set<string>();

  constructor(
    private readonly link: InspircdLink,
    private readonly moduleChanges: ModuleChanges,
  ) {
    this.version = link.config.target_version === 'insp3' ? INSPIRCD_3 : INSPIRCD_4;
  }

  get hasGlobops(): boolean {
    return this.values.get('GLOBOPS') === '1' || this.modules.has('globops');
  }

  lacks(operation: string): boolean {
    if (this.uplinkVersion < INSPIRCD_4 || !OF_SERVICES_MODULE.has(operation)) return false;
    // In protocol 1205 the module goes by one of its old names.
    return !this.modules.has('services') && !this.modules.has('svshold');
  }

  /** CHGHOST and CHGIDENT take fewer characters than a linked server may give its own clients. */
  updateFault(user: User, field: UserField, value: string): string | undefined {
    if (user.internal || field === 'realname') return undefined;
    const illegal = [...value].find((char) => (field === 'ident' ? char === '~' : !this.chghostChars.includes(char)));
    return illegal && `The new ${field} of another server's user cannot hold ${JSON.stringify(illegal)}`;
  }

  read(kind: string, tokens: string): void {
    const hostChars = /(?:^| )chghost=hostchars=([^ &]+)/.exec(tokens)?.[1];
    if (hostChars) this.chghostChars = percentDecode(hostChars);
    if (kind === 'MODULES' || kind === 'MODSUPPORT')
      for (const token of tokens.split(' ')) this.modules.add(moduleName(token));
    else if (kind !== 'CAPABILITIES') this.lists.set(kind, `${this.lists.get(kind) ?? ''} ${tokens}`);
    else for (const [, key = '', value = ''] of tokens.matchAll(/([^ =]+)=([^ ]*)/g)) this.values.set(key, value);
  }

  /**
   * Handles a module being loaded (`+name`) or unloaded (`-name`). Sending an unloaded module's command would close the
   * link.
   */
  changeModule(change: string): void {
    const [name, loaded] = [moduleName(change.slice(1)), change.startsWith('+')];
    this.modules[loaded ? 'add' : 'delete'](name);
    this.link.declare({ capabilities: this.capabilities });
    this.moduleChanges.note(name, loaded);
  }

  declare(): void {
    const number = (...keys: string[]) => keys.map((key) => Number(this.values.get(key))).find((value) => value > 0);
    const isVersion4 = this.uplinkVersion >= INSPIRCD_4;
    const namedExtbans = this.lists.get('EXTBANS');
    this.link.declare({
      caseMapping: this.caseMapping,
      channelModes: parseChannelModes(this.lists.get('CHANMODES') ?? ''),
      userModes: parseUserModes(this.lists.get('USERMODES') ?? ''),
      extbans: namedExtbans
        ? extbansByName(namedExtbans, this.values.get('EXTBANFORMAT') === 'name')
        : extbansByLetter(this.values.get('EXTBANS') ?? '', isVersion4),
      extbanSyntax: isVersion4 ? /^!?[A-Za-z-]+:/ : /^.:/,
      extbanNegation: isVersion4 ? '!' : undefined,
      capabilities: this.capabilities,
      olderTsClearsTopic: true,
      mergeArgument,
      caseSensitiveLists: !isVersion4,
      samePersonBy: 'ip',
      limits: {
        // The link accepts longer lines, but clients would get only this much of them.
        lineBytes: (number('MAXLINE') ?? 512) - 2,
        clientLineBytes: (number('MAXLINE') ?? 512) - 2,
        modesPerLine: number('MAXMODES'),
        modeArgumentLength: 250,
        keyChars: /[^ ,]/,
        keyLength: number('MAXKEY') ?? 32,
        nickLength: number('MAXNICK', 'NICKMAX'),
        identLength: number('MAXUSER', 'IDENTMAX'),
        hostLength: number('MAXHOST'),
        realnameLength: number('MAXREAL'),
        channelLength: number('MAXCHANNEL', 'CHANMAX'),
        topicLength: number('MAXTOPIC'),
        kickLength: number('MAXKICK'),
        awayLength: number('MAXAWAY'),
        // A linked server may use the slash, which no local user can.
        nickChars: /[A-}0-9/-]/,
        identChars: /[A-~0-9.-]/,
        hostChars: /[A-Za-z0-9.:/_-]/,
      },
    });
  }

  private get caseMapping(): CaseMapping {
    const name = this.values.get('CASEMAPPING') ?? 'rfc1459';
    if (name === 'ascii' || name === 'rfc1459' || name === 'strict-rfc1459') return name;
    this.link.log.warn(`The case mapping ${name} is not known here; only ASCII letters will be folded`);
    return 'ascii';
  }

  private get capabilities(): Capability[] {
    return [
      ...BASE_CAPABILITIES,
      ...(this.modules.has('ircv3_ctctags') ? (['reactionTags'] as const) : []),
      ...Object.entries(CAPABILITY_OF_MODULE).flatMap(([name, capability]) =>
        this.modules.has(name) ? [capability] : [],
      ),
    ];
  }
}

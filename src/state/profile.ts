import { type CaseMapping, FOLDS, type Fold } from './casemap.ts';
import { ExtbanTable, type ExtbanType } from './extbans.ts';
import { type Mode, ModeTable, type StorageRules } from './modes.ts';
import { SimpleModesCache } from './simple-modes.ts';

/**
 * What the IRCd accepts from a linked server. Each length is a maximum in bytes. Each pattern matches one character
 * that is allowed.
 */
export interface Limits {
  /** The longest line on the link, without tags and line ending. */
  readonly lineBytes: number;
  /** The longest line that a client can receive, without tags and line ending. */
  readonly clientLineBytes: number;
  /** How many mode changes one line may carry. */
  readonly modesPerLine: number;
  readonly modeArgumentLength: number;
  readonly keyLength: number;
  readonly nickLength: number;
  readonly identLength: number;
  readonly hostLength: number;
  readonly realnameLength: number;
  readonly channelLength: number;
  readonly topicLength: number;
  readonly kickLength: number;
  readonly awayLength: number;
  readonly nickFirstChars: RegExp;
  readonly nickChars: RegExp;
  /** Nicks, in lower case, that the IRCd lets no client have. */
  readonly reservedNicks: readonly string[];
  readonly identChars: RegExp;
  readonly hostChars: RegExp;
  readonly channelChars: RegExp;
  readonly keyChars: RegExp;
  /** The characters that can start a channel name. */
  readonly channelTypes: string;
}

/**
 * Something that an IRCd does or allows, and that is not an operation. _Our_ clients are Trestle's own.
 * - `tags`: message tags cross the link.
 * - `reactionTags`: the IRCd passes the tag of a reaction on to its clients.
 * - `statusMessages`: a message can go to `@#channel`.
 * - `changeHost`, `changeIdent`, `changeRealname`: `updateClient` can change that field of any user.
 * - `changeOwnHost`, `changeOwnIdent`, `changeOwnRealname`: `updateClient` can change that field of our clients.
 * - `changeUserModes`: `mode` can change the modes of a user who is not ours.
 * - `checksRemoteSenders`: the IRCd itself applies `+m` and the like to our clients' channel messages.
 * - `exceptionsByAction`: a plain ban exception lifts only plain bans. It does not lift a quiet.
 * - `absorbsMasks`: a list drops a mask if a wider mask on the same list covers it.
 * - `timedBans`: the IRCd may lift a ban after a time that its mask does not show.
 * - `addressBans`, `nickBans`: `setServerBan` can ban an address, or a nick.
 * - `nickHolds`: `holdNick` and `releaseNick` work.
 * - `logout`: `setAccount` can change or clear the account of a user who has one.
 * - `channelTextNeedsClient`: a server cannot write to a channel. A bot then sends its text, under the server's name.
 * - `burstSkipsJoinThrottle`: joins count towards a channel's join throttle, except those from a server in its burst.
 */
export type Capability =
  | 'tags'
  | 'reactionTags'
  | 'addressBans'
  | 'nickBans'
  | 'nickHolds'
  | 'logout'
  | 'statusMessages'
  | 'changeHost'
  | 'changeIdent'
  | 'changeRealname'
  | 'changeOwnHost'
  | 'changeOwnIdent'
  | 'changeOwnRealname'
  | 'checksRemoteSenders'
  | 'exceptionsByAction'
  | 'absorbsMasks'
  | 'timedBans'
  | 'channelTextNeedsClient'
  | 'burstSkipsJoinThrottle'
  | 'changeUserModes';

/** What a protocol module declares about its IRCd. */
export interface Declaration extends StorageRules {
  /** The default is `ascii`. It cannot change once there are users. */
  readonly caseMapping?: CaseMapping;
  /** Declare every mode that takes an argument, or the arguments after it shift. */
  readonly channelModes?: readonly Mode[];
  readonly userModes?: readonly Mode[];
  readonly extbans?: readonly ExtbanType[];
  /** Matches the start of every extended ban, the unnamed ones too. */
  readonly extbanSyntax?: RegExp;
  /** How a negated extban starts. Its last character is the one that negates, as in `!` or `$~`. */
  readonly extbanNegation?: string;
  readonly capabilities?: readonly Capability[];
  /** Limits that are left out go back to their defaults. */
  readonly limits?: Partial<Limits>;
  /** False where the link carries no channel timestamps. Every channel's `ts` is then 0, so two sides always merge. */
  readonly channelTimestamps?: boolean;
  /** Whether a join with an older channel timestamp also clears the topic. */
  readonly olderTsClearsTopic?: boolean;
  /** Whether a channel that has emptied may still have its topic when it is next joined. Trestle then clears it. */
  readonly emptyChannelsKeepTopic?: boolean;
  /** In a nick collision, the IRCd takes two users for one person if their idents and this field are equal. */
  readonly samePersonBy?: 'host' | 'realhost' | 'ip';
  /** Which argument a mode has after two sides with equal timestamps merge. By default, `theirs`. */
  readonly mergeArgument?: (mode: Mode, ours: string, theirs: string) => string;
}

const DEFAULT_LIMITS: Limits = {
  lineBytes: 510,
  clientLineBytes: 510,
  modesPerLine: 4,
  modeArgumentLength: 190,
  keyLength: 23,
  nickLength: 30,
  identLength: 10,
  hostLength: 63,
  realnameLength: 50,
  channelLength: 50,
  topicLength: 300,
  kickLength: 255,
  awayLength: 200,
  nickFirstChars: /[A-}]/,
  nickChars: /[A-}0-9-]/,
  reservedNicks: [],
  identChars: /[A-Za-z0-9~._-]/,
  hostChars: /[A-Za-z0-9.:-]/,
  channelChars: /[^\x07 ,]/,
  keyChars: /[!-+\--9;-~]/,
  channelTypes: '#',
};

/** A declaration with its defaults filled in and its tables built. */
export class Profile {
  readonly caseMapping: CaseMapping;
  readonly fold: Fold;
  readonly channelModes: ModeTable;
  readonly userModes: ModeTable;
  readonly extbans: ExtbanTable;
  readonly capabilities: ReadonlySet<string>;
  readonly limits: Limits;
  readonly simpleModes = new SimpleModesCache();

  constructor(readonly declared: Declaration) {
    this.caseMapping = declared.caseMapping ?? 'ascii';
    this.fold = FOLDS[this.caseMapping];
    this.channelModes = new ModeTable(declared.channelModes ?? [], declared);
    this.userModes = new ModeTable(declared.userModes ?? []);
    this.extbans = new ExtbanTable(declared.extbans ?? [], declared.extbanSyntax, declared.extbanNegation);
    this.capabilities = new Set(declared.capabilities);
    const given = Object.entries(declared.limits ?? {}).filter(([, value]) => value !== undefined);
    this.limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(given) };
  }

  isChannel(name: string): boolean {
    return name !== '' && this.limits.channelTypes.includes(name.charAt(0));
  }
}

import { type Irc, type ModeChange, type Plugin, relayApi, type User } from 'trestle-irc';

const MAX_NAMED = 10;

/** One run of massban or masskill. It decides who is exempt, and collects notes for the final report. */
export class MassAction {
  /** The UID or SID that acts. */
  readonly actor: string;
  /** The reason does not name the caller, so that nobody can take revenge. */
  readonly reason: string;
  private readonly callerData: User | undefined;
  private readonly notes = new Map<string, Set<string>>();

  constructor(
    private readonly plugin: Plugin,
    readonly irc: Irc,
    private readonly caller: string,
    private readonly includeOpers: boolean,
    reason: readonly string[] | undefined,
  ) {
    this.actor = irc.pseudoclient?.uid ?? irc.sid;
    this.callerData = irc.users.get(caller);
    this.reason = reason?.join(' ') || 'Banned';
  }

  /** Returns why the user is exempt, or undefined if they are not. */
  exemptionOf(user: User): string | undefined {
    const { irc } = this;
    // A caller from another network is here as a clone.
    const home = this.callerData?.origin;
    const isCallersClone = home && user.origin?.network === home.network && user.origin.uid === home.uid;
    if (user.uid === this.caller || isCallersClone) return 'you';
    const isService =
      (user.internal && !user.origin) ||
      user.hasMode('servprotect') ||
      irc.config.ulines.some((name) => irc.matchText(name, user.server.name));
    if (isService) return 'services';
    return user.isOper && !this.includeOpers ? 'opers; see --include-opers' : undefined;
  }

  /** Returns the users who are online and not exempt, and notes the exempt ones for the report. */
  skipExempt(matches: readonly User[]): User[] {
    return matches.filter((user) => {
      const why = this.exemptionOf(user);
      if (why) this.note(`Skipped (${why})`, user.nick);
      return !why && this.irc.users.has(user.uid);
    });
  }

  claimAllows(channel: string): boolean {
    return this.plugin.find(relayApi)?.checkClaim(this.irc, channel, this.caller) ?? true;
  }

  /** The ban in the network's style, or on the user's exact hostmask if that would cover the caller or the bot. */
  banFor(user: User, type: 'ban' | 'quiet'): ModeChange {
    const { irc } = this;
    const [mode, argument] = irc.makeChannelBan(user.uid, type);
    const prefix =
      irc.channelModes.get(type)?.kind === 'list' ? '' : (irc.extbans.format(type, '*')?.slice(0, -1) ?? '');
    const mask = argument?.slice(prefix.length) ?? '';
    if (![this.caller, this.actor].some((uid) => irc.matchHost(mask, uid))) return [mode, argument];
    const fits = irc.byteLength(prefix + user.hostmask) <= irc.limits.modeArgumentLength;
    return [mode, prefix + (fits ? user.hostmask : `${user.nick}!*@*`)];
  }

  note(heading: string, name: string): void {
    this.notes.set(heading, (this.notes.get(heading) ?? new Set<string>()).add(name));
  }

  /** Replies with one line for each kind of note, and then with the outcome. */
  report(command: string, outcome: string): void {
    for (const [heading, names] of this.notes) {
      const more = names.size > MAX_NAMED ? ` and ${names.size - MAX_NAMED} more` : '';
      this.irc.reply(`${heading}: ${[...names].slice(0, MAX_NAMED).join(', ')}${more}`, { private: true });
    }
    this.plugin.log.info({ network: this.irc.name }, `${this.callerData?.hostmask} ran ${command}: ${outcome}`);
    this.irc.reply(`Done. ${outcome}`);
  }
}

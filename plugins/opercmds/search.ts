import { setImmediate as nextTurn } from 'node:timers/promises';
import { RE2JS, RE2JSException } from 're2js';
import { type Channel, type CommandOptions, type Irc, TrestleError, type User } from 'trestle-irc';

/** Matching is linear in the text, but also in the size of the program, which `{1000}` multiplies. */
const MAX_PROGRAM_SIZE = 2000;
const SLICE_MILLISECONDS = 10;

export interface Pattern {
  matchesUser(user: User): boolean;
  matchesText(hostmask: string): boolean;
}

/** The differences between a command that takes a mask and its `re` form, which takes a regular expression. */
export interface Search {
  readonly suffix: '' | 're';
  readonly kind: 'mask' | 'word';
  /** Completes "the users who" in help texts. */
  readonly matching: string;
  readonly example: string;
  /** What the command declares, given the permission of its plain form and the others that its handler checks. */
  permissions(
    plain: string,
    others?: Record<string, string>,
  ): Pick<CommandOptions, 'permission' | 'handlerPermissions'>;
  compile(irc: Irc, pattern: string): Pattern;
}

export const BY_MASK: Search = {
  suffix: '',
  kind: 'mask',
  matching: 'match a mask',
  example: '*!*@*.example.org',
  permissions: (plain, others = {}) => ({ permission: plain, handlerPermissions: others }),
  compile: (irc, mask) => ({
    matchesUser: (user) => irc.matchHost(mask, user.uid),
    matchesText(hostmask) {
      if (!/^[^!$][^!]*![^!]+@/.test(mask))
        throw new TrestleError(`${mask} can be tried only on someone who is online.`);
      return irc.matchText(mask, hostmask);
    },
  }),
};

function compileRegex(pattern: string): RE2JS {
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    if (!(error instanceof RE2JSException)) throw error;
    throw new TrestleError(`That is not a regular expression in RE2 syntax (${error.message}).`);
  }
}

export const BY_REGEX: Search = {
  suffix: 're',
  kind: 'word',
  matching:
    'match a regular expression.\nThe expression is in RE2 syntax, and must match the whole of "nick!ident@host [real name]"',
  example: String.raw`guest\d+!.*`,
  permissions: (plain, others) => ({
    permission: `${plain}.re`,
    handlerPermissions: { [plain]: 'which the plain form needs', ...others },
  }),
  compile(_irc, pattern) {
    const regex = compileRegex(pattern);
    if (regex.programSize() > MAX_PROGRAM_SIZE)
      throw new TrestleError('That regular expression is too large. Use smaller repeat counts.');
    return {
      matchesUser: (user) => regex.testExact(`${user.hostmask} [${user.realname}]`),
      matchesText: (hostmask) => regex.testExact(hostmask),
    };
  },
};

/** The users who match, in `channel` if one is given. A long search lets other work run in between. */
export async function findUsers(irc: Irc, pattern: Pattern, channel?: Channel): Promise<User[]> {
  const { uplink } = irc;
  const found: User[] = [];
  let sliceStart = performance.now();
  for (const uid of [...(channel?.members ?? irc.users).keys()]) {
    const user = irc.users.get(uid);
    if (user && pattern.matchesUser(user)) found.push(user);
    if (performance.now() - sliceStart < SLICE_MILLISECONDS) continue;
    await nextTurn();
    if (irc.uplink !== uplink) throw new TrestleError(`The link to ${irc.name} was lost during the search.`);
    sliceStart = performance.now();
  }
  return found.filter((user) => irc.users.has(user.uid) && (!channel || channel.members.has(user.uid)));
}

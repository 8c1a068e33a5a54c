const INSPIRCD = {
  extraConfig: `
    <module name="samode"> <module name="check"> <module name="override">
    <type name="Boss" classes="everything" override="*">
    <oper name="boss" password="operpass" host="*@*" type="Boss">`,
  oper: 'boss',
  force: 'SAMODE',
  flags: { regonly: 'R', noctcp: 'C' },
  lists: 'beI',
};

const TS6 = {
  extraConfig: `
    loadmodule "extensions/override";
    privset "boss" { extends = "everything"; privs = oper:override; };
    operator "boss" { user = "*@*"; password = "operpass"; flags = ~encrypted; privset = "boss"; };`,
  oper: 'boss',
  operModes: '+p',
  force: 'MODE',
  spy: '!',
  flags: { regonly: 'r', noctcp: 'C' },
  lists: 'beIq',
};

/**
 * What the players and the verdict must know of each IRCd. None of it comes from Trestle.
 *
 * - `oper`, `operModes`: the oper block and the user modes that override ranks.
 * - `force`: the command with which an oper changes modes without being an op.
 * - `spy`: what an oper puts before a channel's name to look into it from outside.
 * - `hidesFromOpers`: only a member can see all of a channel.
 * - `oneOfSecretAndPrivate`: a channel cannot have both `+s` and `+p`.
 */
export const IRCDS = {
  inspircd3: { family: 'inspircd', ...INSPIRCD },
  inspircd4: { family: 'inspircd', ...INSPIRCD },
  unrealircd: {
    family: 'unreal',
    force: 'SAMODE',
    flags: { regonly: 'R', noctcp: 'C' },
    lists: 'beI',
    oneOfSecretAndPrivate: true,
  },
  solanum: { family: 'ts6', ...TS6 },
  charybdis: { family: 'ts6', ...TS6 },
  hybrid: { family: 'hybrid', flags: { regonly: 'R', noctcp: 'C' }, lists: 'beI', hidesFromOpers: true },
};

/** The flags that have the same letter everywhere. */
export const FLAGS = { inviteonly: 'i', moderated: 'm', noextmsg: 'n', private: 'p', secret: 's', topiclock: 't' };

export const STATUSES = { '~': 'q', '&': 'a', '@': 'o', '%': 'h', '+': 'v' };

const everywhere = (...forms) => ({ inspircd: forms, unreal: forms, ts6: forms, hybrid: forms });

/**
 * The list entries that players set. Each has the ways to write it on the IRCds that can hold it, as a mode letter and
 * a mask. `is` recognises it however an IRCd has spelled or shortened it. One that `silences` matches some players.
 */
export const ENTRIES = [
  { name: 'a ban in either case', is: /^b troll!/i, forms: everywhere('b troll!*@*', 'b TROLL!*@*', 'b troll') },
  { name: 'a ban that case mappings differ on', is: /^b a[|\\]b!/, forms: everywhere('b a|b!*@*', 'b a\\b!*@*') },
  { name: 'a ban with a long ident', is: /^b \S+chat/, forms: everywhere('b *!*webchatuser@*') },
  { name: 'a ban with a long nick', is: /^b \S*verylong/, forms: everywhere(`b ${'verylong'.repeat(5)}!*@*`) },
  { name: 'a ban with a long host', is: /^b \S+@\S*far\.far/, forms: everywhere(`b *!*@${'far.'.repeat(18)}example`) },
  { name: 'a wide ban', is: /^b \*!\*@\*\.wide/, forms: everywhere('b *!*@*.wide.example') },
  { name: 'a ban within the wide one', is: /^b \*!\*@one\.wide/, forms: everywhere('b *!*@one.wide.example') },
  { name: 'a ban on a range', is: /^b \S+@192\.0\.2\./, forms: everywhere('b *!*@192.0.2.0/24') },
  { name: 'a ban on some players', is: /^b \*!~?pest@/, forms: everywhere('b *!pest@*'), silences: true },
  { name: 'an exception', is: /^e friend!/i, forms: everywhere('e friend!*@*', 'e Friend!*@*') },
  { name: 'an invite exception', is: /^I guest!/, forms: everywhere('I guest!*@*') },
  {
    name: 'a mute',
    is: /^(q |b \S+:)loud!/,
    forms: {
      inspircd: ['b m:loud!*@*'],
      unreal: ['b ~quiet:loud!*@*', 'b ~q:loud!*@*'],
      ts6: ['q loud!*@*'],
      hybrid: ['b $m:loud!*@*'],
    },
  },
  {
    name: 'a ban on an account',
    is: /^b \S+:spammer$/,
    forms: {
      inspircd: ['b R:spammer'],
      unreal: ['b ~account:spammer'],
      ts6: ['b $a:spammer'],
      hybrid: ['b $a:spammer'],
    },
  },
  {
    name: 'a ban on a real name',
    is: /^b \S+:\*drone\*$/,
    forms: {
      inspircd: ['b r:*drone*'],
      unreal: ['b ~realname:*drone*'],
      ts6: ['b $r:*drone*'],
      hybrid: ['b $r:*drone*'],
    },
  },
  {
    name: 'a timed or forwarding ban',
    is: /^b (\S+:)?wrapped!/,
    forms: { ...everywhere('b wrapped!*@*'), unreal: ['b ~time:60:wrapped!*@*'], ts6: ['b wrapped!*@*$#overflow'] },
  },
];

export const entryOf = (listed) => ENTRIES.find(({ is }) => is.test(listed));

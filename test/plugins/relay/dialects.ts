import { extbansByLetter, parseChannelModes, parseUserModes } from '../../../protocols/inspircd/modes.ts';
import { solanum } from '../../../protocols/ts6/solanum.ts';
import { channelModes, extbans, userModes } from '../../../protocols/unreal/modes.ts';

// Test networks with the mode tables of the real protocol modules.

const words = (kind, modes) => modes.split(' ').map((mode) => `${kind}:${mode}`);

export const INSPIRCD = {
  channelModes: parseChannelModes(
    [
      ...words('prefix', '30000:op=@o 20000:halfop=%h 10000:voice=+v'),
      ...words('list', 'ban=b banexception=e invex=I autoop=w filter=g'),
      ...words('param', 'key=k'),
      ...words('param-set', 'flood=f'),
      ...words('simple', 'auditorium=u blockcolor=c inviteonly=i moderated=m noctcp=C noextmsg=n nonotice=T'),
      ...words('simple', 'operonly=O reginvite=R regmoderated=M sslonly=z stripcolor=S topiclock=t'),
    ].join(' '),
  ),
  userModes: parseUserModes(
    words('simple', 'callerid=g invisible=i oper=o privdeaf=D regdeaf=R sslqueries=z u_noctcp=T u_stripcolor=S').join(
      ' ',
    ),
  ),
  extbans: extbansByLetter('CGRUjmpr', false),
  capabilities: ['statusMessages', 'exceptionsByAction', 'timedBans', 'changeOwnHost'],
};

export const UNREAL = {
  channelModes: channelModes('beI,fk,lF,CMNRimnt'),
  userModes: userModes(),
  extbans: extbans(true),
  extbanSyntax: /^~/,
};

export const SOLANUM = solanum({ config: {} }).declaration;

/** An IRCd with no extbans, and few modes. */
export const PLAIN = { extbans: [], without: ['blockcolor', 'regonly'] };

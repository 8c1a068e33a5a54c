import { type Encoders, type Link, nameOf } from 'trestle-irc/protocol';

export function messageEncoder(link: Link): Pick<Encoders, 'message'> {
  return {
    message(source, command, target, text) {
      const name = nameOf(source);
      // Under +M, ngIRCd hears only users with +R, whatever their status or server. Judging our clients is up to us, so
      // one has that mode for the length of its message.
      const needsMode =
        source.kind === 'user' && link.channels.get(target)?.hasMode('regmoderated') && !source.hasMode('registered');
      if (needsMode) link.send(name, 'MODE', [name, '+R']);
      link.send(name, command, [link.users.get(target)?.nick ?? target], text);
      if (needsMode) link.send(name, 'MODE', [name, '-R']);
    },
  };
}

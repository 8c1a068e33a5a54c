import { ts6Family } from 'trestle-irc/dialects';
import { defineProtocol } from 'trestle-irc/protocol';
import { options } from './config.ts';
import { ERROR_ADVICE, handshake } from './handshake.ts';
import { hybridRows, IGNORED } from './incoming.ts';
import { hybridEncoders, updateFault } from './outgoing.ts';
import { accountFault } from './services.ts';

export default defineProtocol({
  name: 'hybrid',
  config: options,
  create(link) {
    const family = ts6Family(link);
    return {
      ...handshake(link, family),
      incoming: { ...family.incoming, ...hybridRows(link, family) },
      ignored: [...family.ignored, ...IGNORED],
      errorAdvice: [...ERROR_ADVICE, ...family.errorAdvice],
      updateFault,
      accountFault,
      save: () => null,
      outgoing: { ...family.outgoing, ...hybridEncoders(link, family.outgoing) },
    };
  },
});

import { defineProtocol } from 'trestle-irc/protocol';
import { ts6Family } from '../ts6/family.ts';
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
      ...handshake(link),
      incoming: { ...family.incoming, ...hybridRows(link) },
      ignored: [...family.ignored, ...IGNORED],
      errorAdvice: ERROR_ADVICE,
      updateFault,
      accountFault,
      outgoing: { ...family.outgoing, ...hybridEncoders(link, family.outgoing) },
    };
  },
});

import { defineApi, definePlugin } from 'trestle-irc';
import type { RelayEvent } from '../relay/text-events.ts';
import { render } from './styles.ts';

const clientbotApi = defineApi<{ tell(event: RelayEvent): void }>('relay_clientbot');

function tell(event: RelayEvent): void {
  const { irc, target, draft, values } = event;
  const line = render(event);
  if (!line) return;
  if (irc.chat && draft) {
    const template = (text: string) => render({ ...event, values: { ...values, text } });
    irc.chat.post(target, { ...draft, template });
    return;
  }
  // A private message is sent as a notice, so that no other bot answers it.
  irc.msg(target, line, { notice: event.kind === 'PM' || event.kind === 'PNOTICE', loopback: false });
}

export default definePlugin({
  name: 'relay_clientbot',
  setup: (plugin) => void plugin.provide(clientbotApi, { tell }),
});

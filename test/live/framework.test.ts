import { afterAll, beforeAll, expect, it } from 'vitest';
import { docExamples } from '../../scripts/doc-examples.ts';
import { ircdKinds, startIrcd } from '../../src/testing/ircd/index.ts';
import { scratchFolder } from '../host/support.ts';
import { startObserved } from '../support/observed.ts';
import { describeLive } from './support/live.ts';

describeLive(ircdKinds, (kind) => {
  let ircd;
  let other;
  beforeAll(async () => {
    [ircd, other] = await Promise.all([startIrcd(kind), startIrcd(kind)]);
  });
  afterAll(() => Promise.all([ircd?.stop(), other?.stop()]));

  it('runs the greeter, fantasy, ctcp, example, bots and networks for a real client', async () => {
    const squatter = await ircd.connect('Greeter');
    const oscar = await ircd.connect('oscar');
    await oscar.oper();
    await oscar.join('#chan');
    await (await other.connect('bob')).join('#far');
    const { linked, errors } = await startObserved({
      trestle: { plugin_dirs: [scratchFolder(docExamples()).path], channels: ['#chan'], prefix: '!' },
      servers: { net: ircd.link, other: other.link },
      plugins: ['greeter', 'fantasy', 'ctcp', 'example', 'bots', 'networks'],
      permissions: { $ircop: ['*'] },
    });
    await Promise.all([linked('net'), linked('other')]);
    await oscar.expect(/^:Trestle!\S+ JOIN :?#chan/);
    const step = async (target, line, seen) => {
      oscar.say(target, line);
      return oscar.expect(seen);
    };

    await step('#chan', '!random 7 7', /^:Trestle!\S+ PRIVMSG #chan :7$/);
    await step('#chan', 'is Trestle here', /^:Trestle!\S+ PRIVMSG #chan :hi there!$/);
    await step('Trestle', '\x01PING 42\x01', /^:Trestle!\S+ NOTICE oscar :\x01PING 42\x01$/);

    await step('Trestle', 'join Greeter_ #chan', /^:Greeter_!\S+ JOIN :?#chan/);
    await squatter.quit();
    await oscar.expect(/^:Greeter_!\S+ NICK :?Greeter$/);
    await step('Trestle', 'reload greeter', /Done\. Reloaded greeter/);
    await oscar.whois('Greeter', { remote: true });
    expect(oscar.lines.filter((line) => / 320 |^:Greeter!\S+ (QUIT|PART)/.test(line))).toEqual([
      expect.stringContaining('has been greeted'),
    ]);

    oscar.send('KILL Trestle :test');
    await oscar.expect(/^:Trestle!\S+ JOIN :?#chan/);

    oscar.say('Trestle', 'spawnclient Guide guide help.test');
    await step('Trestle', 'join Guide @#chan', /MODE #chan \+o :?Guide/);
    await step('Trestle', 'nick Guide Scout', /^:Guide!\S+ NICK :?Scout/);
    await step('Trestle', 'say Scout #chan hello', /^:Scout!guide@help.test PRIVMSG #chan :hello$/);
    await step('Trestle', 'unload bots', /^:Scout!\S+ QUIT/);

    await step('#chan', '!remote other status', /PRIVMSG #chan :You are an oper/);
    await step('Trestle', 'reloadproto nothing', /No network uses/);
    await step('Trestle', `reloadproto ${ircd.link.protocol}`, /applies from the next link of net, other/);
    await step('Trestle', 'disconnect other', /other stays down/);
    await step('Trestle', 'remote other status', /other is not connected/);
    await step('Trestle', 'rehash', /:Done\.$/);
    await linked('other');
    expect(errors()).toEqual([]);
  });
});

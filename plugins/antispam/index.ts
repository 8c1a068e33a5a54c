import { definePlugin, type HookArgs, type HookResult, type Irc } from 'trestle-irc';
import { config } from './config.ts';
import { type Offence, punish } from './punish.ts';
import { countHighlights, findGlob, stripFormatting, toAsciiLookalikes } from './text.ts';

/** These hooks must run before those of Relay and the bots, which have priority 100. */
const BEFORE_RELAY = { priority: 1000 };

export default definePlugin({
  name: 'antispam',
  config,
  setup(plugin) {
    const service = plugin.registerService('antispam', {
      defaultNick: 'AntiSpam',
      description: 'This bot keeps spam out of the channels that it is in.',
    });

    const textToMatch = (irc: Irc, text: string) =>
      plugin.configFor(irc).strip_formatting ? stripFormatting(text) : text;
    const globsOf = (irc: Irc, list: 'textfilter_globs' | 'partquit_globs') => [
      ...new Set([...plugin.config[list], ...plugin.configFor(irc)[list]]),
    ];

    /**
     * Returns undefined if the sender is exempt or the target is not watched. Clones are checked on their home network.
     */
    function potentialOffence(irc: Irc, source: string, args: HookArgs<'PRIVMSG'>): Offence | undefined {
      const { exempt_level, textfilter } = plugin.configFor(irc);
      const [bot, sender] = [service.user(irc), irc.users.get(source)];
      if (!bot || !sender || sender.internal || sender.isOper || sender.hasMode('servprotect')) return undefined;
      if (args.channel !== undefined) {
        const channel = irc.channels.get(args.channel);
        const applies = channel?.members.has(bot.uid) && !channel.hasRank(source, exempt_level);
        return applies ? { irc, bot, sender, channel } : undefined;
      }
      const recipient = irc.users.get(args.target);
      const applies = textfilter.watch_pms === 'all' ? recipient : textfilter.watch_pms && recipient?.service;
      return applies ? { irc, bot, sender, channel: undefined } : undefined;
    }

    function checkMessage(irc: Irc, source: string, _command: string, args: HookArgs<'PRIVMSG'>): HookResult {
      const { masshighlight, textfilter } = plugin.configFor(irc);
      const offence = (masshighlight.enabled || textfilter.enabled) && potentialOffence(irc, source, args);
      if (!offence) return;
      const text = textToMatch(irc, args.text);
      const highlightsMany =
        masshighlight.enabled &&
        offence.channel &&
        args.text.length >= masshighlight.min_length &&
        countHighlights(irc, offence.channel, text) >= masshighlight.min_nicks;
      if (highlightsMany && punish(offence, masshighlight, 'a mass highlight', plugin.log)) return 'stop';
      if (!textfilter.enabled) return;
      // The original text is tried too, or a glob in Cyrillic or Greek could never match.
      const variants = textfilter.munge_unicode ? [text, toAsciiLookalikes(text)] : [text];
      const glob = findGlob(irc, globsOf(irc, 'textfilter_globs'), variants);
      if (glob !== undefined && punish(offence, textfilter, `matching ${glob}`, plugin.log)) return 'stop';
    }

    function checkReason(irc: Irc, who: string, reason: string, rewrite: string): HookResult {
      const globs = globsOf(irc, 'partquit_globs');
      if (!reason || globs.length === 0) return;
      const glob = findGlob(irc, globs, [textToMatch(irc, reason)]);
      if (glob === undefined) return;
      plugin.log.info({ network: irc.name }, `Replaced the reason for leaving of ${who}, which matches ${glob}`);
      return { rewrite };
    }

    plugin.addHook('PRIVMSG', checkMessage, BEFORE_RELAY);
    plugin.addHook('NOTICE', checkMessage, BEFORE_RELAY);
    plugin.addHook(
      'PART',
      (irc, source, _command, { text }) => {
        const { watch_parts, part_filter_message } = plugin.configFor(irc).partquit;
        if (watch_parts) return checkReason(irc, irc.users.get(source)?.hostmask ?? source, text, part_filter_message);
      },
      BEFORE_RELAY,
    );
    plugin.addHook(
      'QUIT',
      (irc, _source, _command, { text, userdata }) => {
        const { watch_quits, quit_filter_message } = plugin.configFor(irc).partquit;
        if (watch_quits) return checkReason(irc, userdata.hostmask, text, quit_filter_message);
      },
      BEFORE_RELAY,
    );
  },
});

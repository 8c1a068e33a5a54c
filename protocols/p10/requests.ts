import { type Link, type Row, row } from 'trestle-irc/protocol';
import { withNumericAt } from './wire.ts';

/** The commands that Nefarious sends to every server, and that only the target's own server carries out. */
export function requestRows(link: Link): Record<string, Row> {
  const { requests } = link;

  return {
    SVSPART: withNumericAt(
      0,
      row('anyOrGone', 2, (source, [target, channels, text = '']) =>
        requests.part(source, link.user(target), channels, text),
      ),
    ),
    SVSJOIN: withNumericAt(
      0,
      row('any', 2, (source, [target, channels]) => requests.join(source, link.user(target), channels)),
    ),
    SVSQUIT: withNumericAt(
      0,
      row('anyOrGone', 1, (source, [target, reason = 'Quit']) => requests.quit(source, link.user(target), reason)),
    ),
    TEMPSHUN: withNumericAt(
      1,
      row('any', 2, (source, [sign, target]) => {
        if (sign !== '-') requests.refuse(source, link.user(target), 'be shunned');
      }),
    ),
  };
}

import { type Mode, modesOfKind, type Row } from 'trestle-irc/protocol';
import type { P10Link } from './config.ts';

const NEWER_MODES = modesOfKind('flag', {
  C: 'noctcp',
  M: 'regmoderated',
  Z: 'sslonly',
  c: 'blockcolor',
  u: 'hidequits',
});

/**
 * Later versions of ircu have more channel modes, and no version says which. An older one would drop such a mode in
 * silence, and leave a channel open that looks closed. So each is declared only when the uplink shows that it has it.
 */
export class NewerModes {
  private missing: readonly Mode[];

  constructor(private readonly link: P10Link) {
    this.missing = link.config.ircd === 'ircu' ? NEWER_MODES : [];
  }

  /** Only the newest ircu sends message tags, and it has all the modes. */
  noteLine(text: string): void {
    if (this.missing.length > 0 && text.startsWith('@')) this.declare(this.missing);
  }

  /** Wraps a row that may have mode letters in the parameter at `index`. */
  learningFrom(index: number, inner: Row): Row {
    return {
      ...inner,
      run: (source, params, line) => {
        const letters = params[index] ?? '';
        if (/^[+-]/.test(letters) && this.link.isChannel(params[0] ?? ''))
          this.declare(this.missing.filter(({ letter }) => letters.includes(letter)));
        return inner.run(source, params, line);
      },
    };
  }

  private declare(modes: readonly Mode[]): void {
    if (modes.length === 0) return;
    this.missing = this.missing.filter((mode) => !modes.includes(mode));
    this.link.declare({ channelModes: [...this.link.channelModes, ...modes] });
  }
}

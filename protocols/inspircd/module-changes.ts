import type { Row } from 'trestle-irc/protocol';
import type { InspircdLink } from './config.ts';

/** The modules of InspIRCd 3 and 4 that add a mode or an extban. */
const MODULES_WITH_MODES: ReadonlySet<string> = new Set(
  `account allowinvite anticaps auditorium autoop banexception blockcaps blockcolor botmode callerid censor cgiirc
   chanfilter chanhistory channelban classban cloak cloaking commonchans customprefix deaf delayjoin delaymsg
   exemptchanops gateway gecosban geoban helpmode helpop hidechans hideoper inviteexception joinflood kicknorejoin knock
   messageflood muteban nickflood noctcp nokicks nonicks nonotice nopartmsg ojoin operchans operprefix opmoderated
   override permchannels realnameban redirect repeat serverban services services_account servprotect sharebans
   showwhois sslmodes stripcolor`.split(/\s+/),
);

/** InspIRCd lists its modes only while a link is made. So when a module changes them, the link is made again. */
export class ModuleChanges {
  hasLoadedModule = false;

  constructor(private readonly link: InspircdLink) {}

  note(name: string, loaded: boolean): void {
    this.hasLoadedModule ||= loaded;
    const hasModes = MODULES_WITH_MODES.has(name) || (!loaded && name.length > 1 && this.link.channelModes.get(name));
    if (hasModes) this.link.relink(`its module ${name} was ${loaded ? 'loaded' : 'unloaded'}, which changes the modes`);
  }

  /**
   * Guards the rows that set channel modes against a module that is not in the list above. An unknown mode may have an
   * argument, which would be read as that of the next mode.
   */
  guard(rows: Readonly<Record<string, Row>>): Record<string, Row> {
    const guarded = (inner: Row): Row => ({
      ...inner,
      run: (source, params, line) => {
        const unknown = this.hasLoadedModule && this.unknownLetter(params[2] ?? '');
        if (!unknown) return inner.run(source, params, line);
        return this.link.relink(`a module has added the channel mode ${unknown}`);
      },
    });
    return Object.fromEntries(
      Object.entries(rows).map(([command, inner]) => [
        command,
        /^F(JOIN|MODE)$/.test(command) ? guarded(inner) : inner,
      ]),
    );
  }

  private unknownLetter(letters: string): string | undefined {
    return [...letters.replace(/[+-]/g, '')].find((letter) => !this.link.channelModes.get(letter));
  }
}

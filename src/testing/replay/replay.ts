import { mainSchema, type ServerConfig, serverSchema } from '../../config/schema.ts';
import { messageOf, TrestleError } from '../../errors.ts';
import { loadDefinition, NoSuchModuleError } from '../../host/modules.ts';
import type { ProtocolDefinition } from '../../network/protocol.ts';
import { SETTINGS_COMMENT } from '../../network/recording/recorder.ts';
import { dumpState, type StateDump } from '../../state/dump.ts';
import { Player } from './player.ts';

/** The options of `replayLink`. */
export interface ReplayOptions {
  /** A module, or its name. A recording by `record_link` names its own. */
  readonly protocol?: string | ProtocolDefinition;
  /** Keys of the network's block, such as `ircd`. */
  readonly link?: Readonly<Record<string, unknown>>;
  /** Gives the size of each next piece in which the uplink's bytes arrive. By default they are not cut. */
  readonly chunkSize?: () => number;
}

/** What `replayLink` resolves to. */
export interface Replay {
  /** The state at each `# checkpoint NAME`. */
  readonly checkpoints: readonly { readonly name: string; readonly state: StateDump }[];
  /** The state after the last line. */
  readonly state: StateDump;
  /** The log entries, each with the number of the last line that had been read. */
  readonly log: readonly { readonly line: number; readonly level: string; readonly message: string }[];
  /** Why the link ended, if it did. */
  readonly ended: string | undefined;
}

const CHECKPOINT = '# checkpoint ';
const PLACEHOLDERS = {
  ip: 'replay.invalid',
  port: 1,
  hostname: 'replay.invalid',
  sid: '0ZZ',
  sendpass: 'unused-in-a-replay',
  recvpass: 'unused-in-a-replay',
};

const bytesOf = (line: string) => Buffer.from(line, 'latin1');

function settingsIn(lines: readonly string[]): Record<string, unknown> {
  const comment = lines.find((line) => line.startsWith(SETTINGS_COMMENT));
  try {
    return comment ? JSON.parse(bytesOf(comment.slice(SETTINGS_COMMENT.length)).toString()) : {};
  } catch (error) {
    throw new TrestleError(`The settings line of the recording is damaged: ${messageOf(error)}`);
  }
}

export function makePlayer(protocol: ProtocolDefinition, settings: Record<string, unknown>): Player {
  const block = { ...PLACEHOLDERS, ...settings, protocol: protocol.name, record_link: undefined };
  // A module may give a key such as sid another form.
  const config = serverSchema.extend(protocol.config?.shape ?? {}).parse(block) as ServerConfig;
  return new Player(protocol, { ...mainSchema.parse({}), ...config });
}

/** Finds our own server's name and SID by parsing the handshake that we sent as if an uplink had sent it. */
function ownIdentity(protocol: ProtocolDefinition, settings: Record<string, unknown>, lines: readonly string[]) {
  const reversed = makePlayer(protocol, settings);
  for (const line of lines) {
    if (line.startsWith('> ')) reversed.feed(bytesOf(`${line.slice(2)}\n`));
    const { uplink } = reversed.session;
    if (uplink) return { hostname: uplink.name, sid: uplink.sid, serverdesc: uplink.description };
  }
  throw new TrestleError(`The recording has no handshake that the protocol ${protocol.name} can read.`);
}

/** A replay reads no config, so it has no `protocol_dirs` to look in. */
async function findProtocol(name: string): Promise<ProtocolDefinition> {
  try {
    return await loadDefinition<ProtocolDefinition>('protocol', name, [], [process.cwd()]);
  } catch (error) {
    if (!(error instanceof NoSuchModuleError)) throw error;
    throw new TrestleError(
      `The protocol ${name} is neither built in nor installed. Give the replay the module itself; see docs/writing-protocols.md#replaying.`,
    );
  }
}

/** Plays a link in the capture format through a protocol module. Lines in both directions change the state. */
export async function replayLink(recording: Uint8Array, options: ReplayOptions = {}): Promise<Replay> {
  const lines = Buffer.from(recording).toString('latin1').split(/\r?\n/);
  const settings = { ...settingsIn(lines), ...options.link };
  const wanted = options.protocol ?? (typeof settings.protocol === 'string' ? settings.protocol : undefined);
  if (!wanted) throw new TrestleError('The recording does not name its protocol, so it must be given.');
  const protocol = typeof wanted === 'string' ? await findProtocol(wanted) : wanted;
  const player = makePlayer(protocol, { ...(settings.sid ? {} : ownIdentity(protocol, settings, lines)), ...settings });
  const checkpoints: Replay['checkpoints'][number][] = [];
  let incoming = '';

  function deliver(): void {
    const bytes = bytesOf(incoming);
    incoming = '';
    for (let at = 0; at < bytes.length; ) {
      const end = at + Math.max(1, options.chunkSize?.() ?? bytes.length);
      player.feed(bytes.subarray(at, end));
      at = end;
    }
  }

  for (const [index, line] of lines.entries()) {
    if (line.startsWith('< ')) {
      player.line = index + 1;
      incoming += `${line.slice(2)}\r\n`;
      if (!options.chunkSize) deliver();
    } else if (line.startsWith('> ')) {
      deliver();
      player.line = index + 1;
      player.applySentLine(bytesOf(line.slice(2)));
    } else if (line.startsWith(CHECKPOINT)) {
      deliver();
      checkpoints.push({ name: line.slice(CHECKPOINT.length).trim(), state: dumpState(player.session.state) });
    }
  }
  deliver();
  return { checkpoints, state: dumpState(player.session.state), log: player.entries, ended: player.ended };
}

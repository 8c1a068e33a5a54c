import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { z } from 'zod';
import { messageOf, TrestleError } from '../../errors.ts';
import { compareState, expectedSchema } from './expected.ts';
import { type ReplayOptions, replayLink } from './replay.ts';

/** The options of `replayCaptures`. */
export interface CaptureOptions extends ReplayOptions {
  /** The letters of user modes that the link does not carry reliably. */
  readonly skippedUserModes?: string;
}

/** How the replay of one capture went. */
export interface CaptureResult {
  /** The name of the capture's folder. */
  readonly name: string;
  /** The number of checkpoints that were compared. */
  readonly checkpoints: number;
  /** Empty if the capture passed. */
  readonly differences: readonly string[];
}

/** Default options for each IRCd, chosen by the start of the folder's name. */
const KNOWN_IRCDS: readonly (readonly [RegExp, CaptureOptions])[] = [
  [/^inspircd(3|.*1205)/, { protocol: 'inspircd', link: { target_version: 'insp3' } }],
  [/^inspircd/, { protocol: 'inspircd' }],
  [/^unreal/, { protocol: 'unreal', skippedUserModes: 'st' }],
  [/^solanum/, { protocol: 'ts6', link: { ircd: 'solanum' } }],
  [/^charybdis/, { protocol: 'ts6', link: { ircd: 'charybdis' } }],
];

async function check(folder: string, options: CaptureOptions): Promise<Omit<CaptureResult, 'name'>> {
  const parsed = expectedSchema.safeParse(JSON.parse(await readFile(join(folder, 'expected.json'), 'utf8')));
  if (!parsed.success) throw new TrestleError(`expected.json: ${z.prettifyError(parsed.error)}`);
  const { isupport, checkpoints } = parsed.data;
  const replay = await replayLink(await readFile(join(folder, 'link.log')), options);
  const reached = [...replay.checkpoints];
  const differences = checkpoints.flatMap((checkpoint) => {
    const at = reached.findIndex(({ name }) => name === checkpoint.name);
    const [match] = at < 0 ? [] : reached.splice(at, 1);
    const found = match
      ? compareState(match.state, checkpoint, isupport.PREFIX, options.skippedUserModes)
      : ['link.log has no such checkpoint'];
    return found.map((difference) => `${checkpoint.name}: ${difference}`);
  });
  differences.push(
    ...reached.map(({ name }) => `${name}: expected.json has no such checkpoint`),
    ...replay.log.filter(({ level }) => level === 'error').map(({ line, message }) => `line ${line}: ${message}`),
  );
  if (differences.length > 0 && replay.ended) differences.unshift(`the link ended: ${replay.ended}`);
  return { checkpoints: checkpoints.length, differences };
}

/**
 * Replays each subfolder that holds a `link.log`, or the folder itself if it does, and compares the state with its
 * `expected.json` at every checkpoint. Rejects if there is none.
 */
export async function replayCaptures(folder: string, options: CaptureOptions = {}): Promise<CaptureResult[]> {
  const candidates = [resolve(folder), ...(await readdir(folder)).sort().map((name) => join(folder, name))];
  const captures = candidates.filter((path) =>
    ['link.log', 'expected.json'].some((file) => existsSync(join(path, file))),
  );
  if (captures.length === 0) throw new TrestleError(`There is no capture in ${folder}: no subfolder holds a link.log.`);
  const results: CaptureResult[] = [];
  for (const path of captures) {
    const name = basename(path);
    const known = KNOWN_IRCDS.find(([pattern]) => pattern.test(name))?.[1];
    const result = await check(path, { ...known, ...options }).catch((error) => ({
      checkpoints: 0,
      differences: [messageOf(error)],
    }));
    results.push({ name, ...result });
  }
  return results;
}

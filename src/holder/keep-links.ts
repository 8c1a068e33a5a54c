import { PYLINK_BLOCKS } from '../config/pylink-keys.ts';
import { readConfigFile } from '../config/read-file.ts';
import { entryOf, isBlank } from '../config/tree.ts';

/**
 * Whether the config has `keep_links` on. The holder must know before it loads the schema, whose memory it would keep
 * for good. A config that cannot be read counts as off, and the start then says what is wrong with it.
 */
export function keepsLinks(configFile: string): boolean {
  try {
    const root = readConfigFile(configFile, []);
    const values = [...PYLINK_BLOCKS, 'trestle'].map((block) => entryOf(entryOf(root, block), 'keep_links'));
    const value = values.findLast((one) => !isBlank(one));
    return value?.kind === 'scalar' && /^(true|yes|on|y)$/i.test(value.typed);
  } catch {
    return false;
  }
}

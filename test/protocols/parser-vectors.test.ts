import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';

import { parsePrefix } from '../../protocols/clientbot/nicks.ts';
import { matchGlob } from '../../src/masks/glob.ts';
import { formatLine, parseLine } from '../../src/wire/line.ts';

// The vectors of ircdocs/parser-tests are not part of this project.
const folder = process.env.TRESTLE_PARSER_TESTS;
if (!folder) process.stderr.write('SKIPPED the public parser vectors: set TRESTLE_PARSER_TESTS to their folder\n');

const vectors = (name) => (folder ? parse(readFileSync(join(folder, `${name}.yaml`), 'utf8')).tests : []);

describe.skipIf(!folder)('public vectors', () => {
  it('are there', () => {
    for (const name of ['msg-split', 'msg-join', 'mask-match', 'userhost-split']) expect(vectors(name)).not.toEqual([]);
  });

  it.each(vectors('msg-split'))('split $input', ({ input, atoms }) => {
    const { source, command, params, tags } = parseLine(input);
    expect({ source, verb: command, params, tags: { ...tags } }).toEqual({
      source: '',
      params: [],
      tags: {},
      ...atoms,
    });
  });

  it.each(vectors('msg-join'))('join: $desc', ({ atoms: { source = '', verb, params = [], tags }, matches }) => {
    expect(matches).toContain(formatLine(source, verb, params.slice(0, -1), params.at(-1), tags));
  });

  it.each(vectors('mask-match'))('mask $mask', ({ mask, matches, fails }) => {
    expect([...matches, ...fails].filter((text) => matchGlob(mask, text))).toEqual(matches);
  });

  it.each(vectors('userhost-split'))('userhost $source', ({ source, atoms }) => {
    const { nick, ident = '', host = '' } = parsePrefix(source);
    expect({ nick, user: ident, host }).toEqual({ user: '', host: '', ...atoms });
  });
});

import { readFileSync, writeFileSync } from 'node:fs';
import { loadBlocks } from './schema/blocks.ts';
import { jsonSchema } from './schema/json-schema.ts';
import { withTables } from './schema/reference.ts';

const page = new URL('../docs/configuration.md', import.meta.url);
const blocks = await loadBlocks();
writeFileSync(new URL('../config.schema.json', import.meta.url), jsonSchema(blocks));
writeFileSync(page, withTables(readFileSync(page, 'utf8'), blocks));

// Writes docs/api.md and the pages under docs/api/ from the package's declarations.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { Declarations } from './api/declarations.ts';
import { apiReference } from './api/pages.ts';

const docs = new URL('../docs/', import.meta.url);
const declarations = new Declarations();
const { pages, faults, undocumented } = await apiReference(declarations).finally(() => declarations.close());

rmSync(new URL('api', docs), { recursive: true, force: true });
mkdirSync(new URL('api', docs));
for (const [path, text] of pages) writeFileSync(new URL(path, docs), text);
for (const name of undocumented) console.error(`${name} needs a doc comment.`);
for (const fault of faults) console.error(fault);
if (faults.length + undocumented.length > 0) process.exitCode = 1;

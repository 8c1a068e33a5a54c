import { writeFileSync } from 'node:fs';
import { readDeclarations } from './reference/declarations.ts';
import { referencePage } from './reference/page.ts';

writeFileSync(new URL('../docs/commands.md', import.meta.url), referencePage(await readDeclarations()));

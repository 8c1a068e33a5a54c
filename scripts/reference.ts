import { writeFileSync } from 'node:fs';
import { readDeclarations } from './reference/declarations.ts';
import { referencePage } from './reference/page.ts';
import { permissionsModule } from './reference/permissions.ts';

const declarations = await readDeclarations();
writeFileSync(new URL('../src/access/stock-permissions.ts', import.meta.url), permissionsModule(declarations));
writeFileSync(new URL('../docs/commands.md', import.meta.url), referencePage(declarations));

// Fails if any import, even of a type, runs from a lower layer to a higher one.
import { fileURLToPath } from 'node:url';
import { findUpwardImports, LAYERS } from './layers.ts';

const project = fileURLToPath(new URL('..', import.meta.url));
const faults = Object.entries(LAYERS).flatMap(([folder, layers]) => findUpwardImports(project, folder, layers));
for (const fault of faults) console.error(fault);
if (faults.length > 0)
  console.error('The order of the layers is in scripts/layers.ts; docs/architecture.md explains it.');
process.exitCode = faults.length > 0 ? 1 : 0;

import { readFileSync } from 'node:fs';

const sample = (name) => readFileSync(new URL(`../fixtures/pylink-data/${name}`, import.meta.url));

/** The sample databases, by the names that the instance `pylink` gives them. */
export const PYLINK_FILES = { 'pylinkrelay.db': sample('pylinkrelay.db'), 'automode.db': sample('automode.db') };

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FOLDS, foldingOf } from '../../src/state/casemap.ts';
import { NameTable } from '../../src/state/name-table.ts';

it.each(Object.keys(FOLDS))('finds what a list would, through adds and deletes, under %s', (mapping) => {
  const fold = FOLDS[mapping];
  const name = fc.string({ unit: fc.constantFrom('a', 'A', '[', '{', '~', '^', 'é', 'É'), maxLength: 3 });
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(2), name, fc.nat()), { maxLength: 300, size: 'max' }), (steps) => {
      const table = new NameTable((item) => item.name, foldingOf(fold));
      const list = [];
      for (const [action, text, index] of steps) {
        if (action > 0) table.add(list[list.push({ name: text }) - 1]);
        else table.delete(list.splice(index % (list.length || 1), 1)[0] ?? { name: text });
      }
      expect([table.size, new Set(table.items())]).toEqual([list.length, new Set(list)]);
      const names = steps.map(([, text]) => text);
      for (const [i, item] of table.getAll(names).entries()) expect(item).toBe(table.get(names[i]));
      for (const [, text] of steps)
        expect(table.get(text)).toBe(list.findLast((item) => fold(item.name) === fold(text)));
    }),
    { seed: 1, numRuns: 60 },
  );
});

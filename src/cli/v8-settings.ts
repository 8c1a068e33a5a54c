import { getHeapStatistics, setFlagsFromString } from 'node:v8';

/**
 * Flags that save memory in a small heap, and would cost too much time in a large one. Each is put back to V8's default
 * once the heap has reached `untilMiB`. V8 reads these at each collection, so they may change while it runs. That is
 * not true of all flags: some end the process.
 */
const WHILE_SMALL = [
  // V8 would let the heap grow to four times what is live before it collects. This saves 6 MiB in a small relay.
  { flag: '--heap-growing-percent', value: 50, byDefault: 0, untilMiB: 32 },
  // Loading the code alone would grow the young generation to 32 MiB, and its limit can be set only on Node's command
  // line. This saves over 20 MiB, for about 4% more CPU time.
  { flag: '--semi-space-growth-factor', value: 1, byDefault: 2, untilMiB: 256 },
];

/** Sets V8 up for a process of `trestle run`. This must come before the bulk of the code is imported. */
export function tuneV8(): void {
  // A burst and live traffic take different paths, so V8 compiles the hot code twice. Less inlining makes that quicker.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  const inForce = new Set(WHILE_SMALL);
  for (const { flag, value } of inForce) setFlagsFromString(`${flag}=${value}`);
  const collections = new PerformanceObserver(() => {
    const heapMiB = getHeapStatistics().used_heap_size / 2 ** 20;
    for (const setting of inForce) {
      if (heapMiB < setting.untilMiB) continue;
      setFlagsFromString(`${setting.flag}=${setting.byDefault}`);
      inForce.delete(setting);
    }
    if (inForce.size === 0) collections.disconnect();
  });
  collections.observe({ type: 'gc' });
}

import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';

const MIB = 2 ** 20;

/** How much can be allocated between two collections of the young generation. It starts at 1 MiB, and doubles. */
function youngCapacity(): number {
  const young = getHeapSpaceStatistics().find((space) => space.space_name === 'new_space');
  return young ? young.space_used_size + young.space_available_size : 0;
}

/**
 * The flags that suit the heap as it is now. They save memory in a small heap, and would cost too much time in a large
 * one. V8 reads these two at each collection, so they may change while it runs. Some other flags would end the process.
 */
function heapFlags(): string {
  const heap = getHeapStatistics().used_heap_size;
  // Loading the code alone would double the young generation four times, and its limit can be set only on Node's
  // command line. Stopping it at 2 MiB saves over 20 MiB of memory, and takes about a tenth more CPU time in a flood.
  const mayGrow = youngCapacity() < 1.5 * MIB || heap > 128 * MIB;
  // By itself, as with 0, V8 lets the heap grow up to fourfold between full collections. A small relay saves 6 MiB.
  const growingPercent = heap < 32 * MIB ? 50 : 0;
  return `--semi-space-growth-factor=${mayGrow ? 2 : 1} --heap-growing-percent=${growingPercent}`;
}

/** Sets V8 up for a process of `trestle run`. This must come before the bulk of the code is imported. */
export function tuneV8(): void {
  // A burst and live traffic take different paths, so V8 compiles the hot code twice. Less inlining makes that quicker.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  let inForce = '';
  function adjust(): void {
    const flags = heapFlags();
    if (flags !== inForce) setFlagsFromString(flags);
    inForce = flags;
  }
  adjust();
  new PerformanceObserver(adjust).observe({ type: 'gc' });
}

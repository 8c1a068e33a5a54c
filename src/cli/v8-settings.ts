import { getHeapStatistics, setFlagsFromString } from 'node:v8';

/** From this size on, a young generation of any size is a small part of the heap. */
const LARGE_HEAP_BYTES = 256 * 2 ** 20;
const HEAP_CHECK_MS = 1000;

/**
 * V8 doubles its young generation whenever enough objects have survived in it, and loading the code alone takes it to
 * 32 MiB. Its limit can be set only on Node's command line, but its growth can be stopped at any time. That saves about
 * 24 MiB on a network of any size, for 2% more CPU time.
 */
function holdYoungGeneration(): void {
  // Later versions, as in Node 26, have no such flag, and would print an error.
  if (Number.parseInt(process.versions.v8, 10) > 13) return;
  setFlagsFromString('--semi-space-growth-factor=1');
  // Each collection of the young generation takes longer as the rest of the heap grows, so a large heap needs fewer.
  const timer = setInterval(() => {
    if (getHeapStatistics().used_heap_size < LARGE_HEAP_BYTES) return;
    setFlagsFromString('--semi-space-growth-factor=2');
    clearInterval(timer);
  }, HEAP_CHECK_MS).unref();
}

/** Sets V8 up for a process of `trestle run`. This must come before the bulk of the code is imported. */
export function tuneV8(): void {
  // A burst and live traffic take different paths, so V8 compiles the hot code twice. Less inlining makes that quicker.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  holdYoungGeneration();
}

export const STOP_SIGNALS: readonly string[] = ['SIGTERM', 'SIGINT'];

/** Scripts written for PyLink may send SIGUSR1, on which Node would otherwise open its debugger. */
export const REHASH_SIGNALS: readonly string[] = ['SIGHUP', 'SIGUSR1'];

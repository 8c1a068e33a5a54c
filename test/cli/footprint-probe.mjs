// Preloaded into `trestle run`. As each process exits, it writes down what it has loaded and its young generation.
import { writeFileSync } from 'node:fs';
import { Session } from 'node:inspector';
import { getHeapSpaceStatistics } from 'node:v8';
import { isMainThread } from 'node:worker_threads';

const file = process.env.TRESTLE_HOLDER_PROTOCOL ? 'worker.json' : 'first.json';

if (isMainThread)
  process.on('exit', () => {
    const youngMiB = getHeapSpaceStatistics().find((space) => space.space_name === 'new_space').space_size / 2 ** 20;
    const scripts = [];
    const session = new Session();
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => scripts.push(params.url));
    session.post('Debugger.enable');
    session.disconnect();
    writeFileSync(file, JSON.stringify({ youngMiB, scripts }));
  });

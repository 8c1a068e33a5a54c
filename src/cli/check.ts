import { existsSync, readFileSync } from 'node:fs';
import type { Config } from '../config/config.ts';
import { instancePaths } from '../config/paths.ts';
import { ConfigError, describeProblem, inReadingOrder, isError, type Problem } from '../config/problems.ts';
import { messageOf } from '../errors.ts';
import { Planner } from '../host/plan.ts';
import { unknownMasks, unreadKeys } from '../host/unused.ts';
import { Masks } from '../masks/masks.ts';
import { convert } from '../migrate/import.ts';
import { pylinkSources } from '../migrate/source.ts';
import { counted } from '../words.ts';

function* unreadableFiles(config: Config): Iterable<Problem> {
  for (const [network, { config: server }] of config.networks) {
    for (const key of ['ssl_certfile', 'ssl_keyfile', 'ssl_cafile'] as const) {
      const [file, path] = [server[key], ['servers', network, key]];
      try {
        if (file && server.ssl && !readFileSync(file, 'latin1').includes('-----BEGIN'))
          throw new Error('it is not PEM');
      } catch (error) {
        yield {
          severity: 'error',
          place: config.placeOf(path),
          path,
          message: `cannot use this file: ${messageOf(error)}`,
        };
      }
    }
  }
}

/** Plugins are imported but not set up, since their setup is free to open sockets and write files. */
export async function check(file: string): Promise<void> {
  const { config, plugins, pluginFaults } = await new Planner(file, {}).plan(new Map(), []);
  const problems = inReadingOrder([
    ...config.problems,
    ...pluginFaults,
    ...unreadableFiles(config),
    ...unreadKeys(config, plugins.values(), []),
    ...unknownMasks(config, new Masks(() => undefined)),
  ]);
  if (problems.some(isError)) throw new ConfigError(problems);
  for (const problem of problems) console.error(`${describeProblem(problem)} (warning)`);

  // Opening the database would create files beside it, so an existing one is assumed to hold the import already.
  const paths = instancePaths(file, config.settings.main);
  for (const source of existsSync(paths.database) ? [] : pylinkSources(paths)) {
    const { summary, differences } = convert(source, config.networkNames);
    console.log(`The first start will import ${summary} from ${source.file}`);
    for (const difference of differences) console.log(`  ${difference}`);
  }

  for (const [name, { config: server, protocol }] of config.networks)
    console.log(`Network ${name}: ${protocol.name}, ${server.ip} port ${server.port}${server.ssl ? ', TLS' : ''}`);
  console.log(`Plugins: ${Array.from(plugins.values(), ({ name }) => name).join(', ') || 'none'}`);
  console.log(`The config is valid${problems.length > 0 ? `, with ${counted(problems.length, 'warning')}` : ''}.`);
}

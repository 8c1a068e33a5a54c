import { existsSync } from 'node:fs';
import { type InstancePaths, instancePaths } from '../config/paths.ts';
import { ConfigError, inReadingOrder, isError, type Problem, reportOf } from '../config/problems.ts';
import { messageOf, TrestleError } from '../errors.ts';
import { type Plan, Planner } from '../host/plan.ts';
import { dataProblems, folderProblems } from '../host/storage-verdict.ts';
import { preventsStart, problemsOf } from '../host/verdict.ts';
import { convert } from '../migrate/import.ts';
import { pendingSources } from '../migrate/source.ts';
import { type Database, inspectDatabase } from '../store/database.ts';
import { counted } from '../words.ts';

/** Does with the data what a start would, but only reads. */
function rehearseOpening(plan: Plan, paths: InstancePaths): { problems: Problem[]; imports: string[] } {
  let database: Database | undefined;
  try {
    database = inspectDatabase(paths.database);
    const imports = pendingSources(paths, database).flatMap((source) => {
      const { summary, differences } = convert(source, plan.config.networkNames);
      const start = existsSync(paths.database) ? 'next' : 'first';
      return [`The ${start} start will import ${summary} from ${source.file}`, ...differences.map((one) => `  ${one}`)];
    });
    return { problems: [...dataProblems(paths, database, plan.plugins.values())], imports };
  } catch (error) {
    if (!(error instanceof TrestleError)) throw error;
    return { problems: [{ severity: 'error', place: '', path: [], message: messageOf(error) }], imports: [] };
  } finally {
    database?.close();
  }
}

/** All that is wrong with a plan, its folders and its data, and what a start would import from PyLink. */
export function judge(file: string, plan: Plan): { problems: Problem[]; imports: string[]; paths: InstancePaths } {
  const paths = instancePaths(file, plan.config.settings.main);
  const { problems, imports } = rehearseOpening(plan, paths);
  const all = [...problemsOf(plan), ...folderProblems(plan.config, paths), ...problems];
  return { problems: inReadingOrder(all), imports, paths };
}

/** Plugins are imported but not set up, since their setup is free to open sockets and write files. */
export async function check(file: string): Promise<void> {
  const plan = await new Planner(file, {}).plan(new Map(), []);
  const { config, plugins } = plan;
  const { problems, imports } = judge(file, plan);
  if (preventsStart(plan, problems)) throw new ConfigError(problems);
  for (const problem of problems) console.error(reportOf(problem));
  // A start imports in spite of these errors, so the operator must learn now what it will do.
  for (const line of imports) console.log(line);
  if (problems.some(isError))
    throw new TrestleError(
      'The config has errors. A start would go on without those parts; a rehash would be refused.',
    );

  for (const [name, { config: server, protocol }] of config.networks) {
    const address = server.ip ? `, ${server.ip} port ${server.port}${server.ssl ? ', TLS' : ''}` : '';
    console.log(`Network ${name}: ${protocol.name}${address}`);
  }
  console.log(`Plugins: ${Array.from(plugins.values(), ({ name }) => name).join(', ') || 'none'}`);
  console.log(`The config is valid${problems.length > 0 ? `, with ${counted(problems.length, 'warning')}` : ''}.`);
}

import { TrestleError } from '../errors.ts';
import type { Owner } from '../hooks/activity.ts';
import type { RateLimiter } from '../rate-limiter.ts';
import { foldAscii } from '../state/casemap.ts';
import type { CommandHandler, CommandOptions } from './command.ts';

export interface Command {
  /** In lower case. A subcommand's name has several words. */
  readonly name: string;
  readonly options: CommandOptions;
  readonly handler: CommandHandler;
  readonly owner: Owner;
  readonly limiter: RateLimiter | undefined;
  /** A default of the core's. A plugin's command of the same name takes its place for as long as that is there. */
  readonly replaceable?: boolean;
}

export interface Lookup {
  readonly command: Command;
  /** The line after the command's name. */
  readonly rest: string;
}

export const normalName = (name: string): string => foldAscii(name).trim().replace(/ +/g, ' ');

/** The commands of one service, by name and alias. */
export class CommandTable {
  private readonly byName = new Map<string, Command>();
  private readonly defaults = new Map<string, Command>();
  private longestName = 1;

  add(command: Command): () => void {
    const names = [command.name, ...(command.options.aliases ?? []).map(normalName)];
    const table = command.replaceable ? this.defaults : this.byName;
    for (const name of names) {
      const taken = table.get(name);
      if (taken) throw new TrestleError(`The command ${name} is already provided by ${taken.owner.name}.`);
      if (!name) throw new TrestleError('A command needs a name.');
    }
    for (const name of names) {
      table.set(name, command);
      this.longestName = Math.max(this.longestName, name.split(' ').length);
    }
    return () => {
      for (const name of names) table.delete(name);
    };
  }

  all(): Command[] {
    const defaults = [...this.defaults.values()].filter(({ name }) => !this.byName.has(name));
    return [...new Set([...defaults, ...this.byName.values()])];
  }

  /** The command with the longest name that `line` starts with. */
  find(line: string): Lookup | undefined {
    let found: Lookup | undefined;
    let depth = 0;
    for (const word of line.matchAll(/[^ ]+ */g)) {
      if (++depth > this.longestName) break;
      const end = word.index + word[0].length;
      const name = normalName(line.slice(0, end));
      const command = this.byName.get(name) ?? this.defaults.get(name);
      if (command) found = { command, rest: line.slice(end) };
    }
    return found;
  }
}

import { type Config, MAIN_BLOCK } from '../config/config.ts';
import { serviceSchema } from '../config/schema.ts';
import { TrestleError } from '../errors.ts';
import type { Irc } from '../network/irc.ts';
import type { Command, Lookup } from './command-table.ts';
import { Service, type ServiceOptions } from './service.ts';

/** The services of one instance, and which bot speaks for each. */
export class ServiceRegistry {
  readonly main: Service;
  private readonly services = new Map<string, Service>();

  constructor(private readonly config: () => Config) {
    this.main = this.add(MAIN_BLOCK, {
      defaultNick: 'Trestle',
      description: 'Trestle provides services to this network.',
    });
  }

  add(name: string, options: ServiceOptions): Service {
    if (!/^[a-z][a-z0-9_-]*$/.test(name))
      throw new TrestleError(`A service's name is one lower-case word, which ${name} is not.`);
    if (this.services.has(name)) throw new TrestleError(`The service ${name} is already registered.`);
    const service = new Service(name, options, this.config().require(name, serviceSchema));
    this.services.set(name, service);
    return service;
  }

  remove(service: Service): void {
    this.services.delete(service.name);
  }

  get(name: string | undefined): Service | undefined {
    return name === undefined ? undefined : this.services.get(name);
  }

  all(): IterableIterator<Service> {
    return this.services.values();
  }

  /** The service whose bot speaks for this one: itself, or the main one. */
  speakerOf(service: Service, irc: Irc): Service {
    const { nick = service.options.defaultNick, spawn_service } = service.config.on(irc.name);
    const spawns =
      irc.kind === 'link' && nick !== undefined && (spawn_service ?? this.config().settings.main.spawn_services);
    return spawns ? service : this.main;
  }

  /** A service, and then those that its bot speaks for. */
  spokenBy(speaker: Service, irc: Irc): Service[] {
    return [...this.services.values()].filter(
      (service) => service === speaker || this.speakerOf(service, irc) === speaker,
    );
  }

  findCommand(speaker: Service, irc: Irc, line: string): Lookup | undefined {
    const found = this.spokenBy(speaker, irc).flatMap((service) => service.commands.find(line) ?? []);
    const isDefault = ({ command }: Lookup) => Number(command.replaceable ?? false);
    return found.sort((a, b) => a.rest.length - b.rest.length || isDefault(a) - isDefault(b))[0];
  }

  commandsOf(speaker: Service, irc: Irc): Command[] {
    const all = this.spokenBy(speaker, irc).flatMap((service) => service.commands.all());
    const reachable = all.filter((command) => this.findCommand(speaker, irc, command.name)?.command === command);
    return reachable.sort((a, b) => (a.name < b.name ? -1 : 1));
  }
}

import { TrestleError } from '../errors.ts';
import { HTTP_METHODS, type Route } from '../http/routes.ts';

const SEGMENT = /^(:\w+|(?!\.\.?$)[\w.~-]*)$/;

/** Checks a plugin's route, and moves it under the plugin's own path, where it can clash with no other's. */
export function pluginRoute(route: Route): Route {
  const { method, path, owner } = route;
  const refuse = (fault: string): never => {
    throw new TrestleError(`The route ${method} ${path} ${fault}.`);
  };
  if (!HTTP_METHODS.includes(method)) refuse(`needs one of the methods ${HTTP_METHODS.join(', ')}`);
  if (typeof path !== 'string' || !path.startsWith('/') || !path.split('/').every((part) => SEGMENT.test(part)))
    refuse('needs a path such as /bans or /bans/:id');
  return { ...route, path: `/plugins/${owner.name}${path}` };
}

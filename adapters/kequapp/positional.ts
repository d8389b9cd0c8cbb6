import { createRoute, type Action, type RouteData } from '../../src/index';
import { checkAction, wrappedOf } from '../../src/internal';

/** Splits `(word?, url?, ...functions)`, where the word is a method or a content type. */
export function splitArguments(
  args: readonly unknown[],
  takesWord: boolean,
): { word?: string; url?: string; functions: unknown[] } {
  const rest = [...args];
  const word =
    takesWord && typeof rest[0] === 'string' && !rest[0].startsWith('/') ? (rest.shift() as string) : undefined;
  const url = typeof rest[0] === 'string' ? (rest.shift() as string) : undefined;
  return { word, url, functions: rest.flat(Infinity) };
}

/** Checks handles, and makes an action of each. */
export function toActions<Handle>(where: string, handles: unknown[], adapt: (handle: Handle) => Action): Action[] {
  return handles.map((handle, index) => {
    checkAction(handle, `handle ${index + 1}`, where);
    return wrappedOf(handle) ? (handle as Action) : adapt(handle as Handle);
  });
}

/** A current route, from `(method?, url?, ...handles)`. */
export function toRoute<Handle>(args: readonly unknown[], adapt: (handle: Handle) => Action): RouteData {
  const { word: method = 'GET', url = '/', functions } = splitArguments(args, true);
  return createRoute({ method, url, actions: toActions(`Route ${method} ${url}`, functions, adapt) });
}

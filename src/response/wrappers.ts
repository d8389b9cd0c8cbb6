// Arbor's own wrappers of the methods of `res`, which stand on the response itself.
import type { ServerResponse } from 'node:http';

/** A method of `res`. */
export type Method = (...args: unknown[]) => unknown;

/** A response, as far as its methods go. */
export type Methods = Record<string, Method>;

interface Wrapping {
  wrapper: Method;
  owner: object;
  /** What it has replaced on the response itself. Absent if the method was inherited. */
  replaced: Method | undefined;
}

const WRAPPING: unique symbol = Symbol.for('arbor-express.wrapping');

function wrappingOf(method: (Method & { [WRAPPING]?: Wrapping }) | undefined): Wrapping | undefined {
  const wrapping = method?.[WRAPPING];
  // A tracer's wrapper copies the properties of what it wraps.
  return wrapping?.wrapper === method ? wrapping : undefined;
}

/**
 * A wrapper for `method`, which is `res[name]`, unless that is the owner's already. An inherited method is looked up at
 * each call, because a sub-app gives the response other methods on the way in, and takes them back on the way out.
 */
export function wrap<Owner extends { res: ServerResponse }>(
  owner: Owner,
  name: string,
  method: Method,
  call: (this: Owner, method: Method, args: unknown[]) => unknown,
): Method {
  if (wrappingOf(method)?.owner === owner) return method;
  const { res } = owner;
  const replaced = Object.hasOwn(res, name) ? method : undefined;
  const wrapper: Method & { [WRAPPING]?: Wrapping } = (...args) =>
    call.call(owner, replaced ?? Object.getPrototypeOf(res)[name], args);
  wrapper[WRAPPING] = { wrapper, owner, replaced };
  return wrapper;
}

/** Takes the owner's wrapper off a method, unless other code has wrapped it since. */
export function unwrap(owner: { res: ServerResponse }, name: string): void {
  const res = owner.res as unknown as Methods;
  const wrapping = wrappingOf(res[name]);
  if (wrapping?.owner !== owner) return;
  if (wrapping.replaced) res[name] = wrapping.replaced;
  else delete res[name];
}

/** The method that a call of `res[name]` gets to, past the wrappers of any mount. */
export function unwrapped(res: ServerResponse, name: string): Method {
  let method = (res as unknown as Methods)[name];
  for (let wrapping = wrappingOf(method); wrapping; wrapping = wrappingOf(method)) {
    if (!wrapping.replaced) return Object.getPrototypeOf(res)[name];
    method = wrapping.replaced;
  }
  return method;
}

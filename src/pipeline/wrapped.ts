import { WRAPPED, type Source } from '../model/tree';
import type { Exchange } from './exchange';
import type { Handle } from './step';

/** Middleware as a step. It needs no promise, as `next` reports its outcome. */
export interface Wrapped {
  start(exchange: Exchange, handle: Handle): void;
  /** The middleware as it was given, where the commands look for routers. */
  handlers: readonly unknown[];
  /** Those of them that are Arbor branches. */
  branches?: readonly Source[];
  /** Whether any of it is a router or an app. */
  holdsRouter: boolean;
  /** Whether it is mounted at its route's url, as by `app.use`. */
  isMounted: boolean;
}

/** The middleware behind an action, if it is made of any. */
export function wrappedOf(action: unknown): Wrapped | undefined {
  return (action as { [WRAPPED]?: Wrapped } | undefined)?.[WRAPPED];
}

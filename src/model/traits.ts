// Some actions need special handling in the pipeline: a guard, wrapped middleware, or a whole list of actions. Traits
// are the metadata that marks such a function. Calling the function directly has the same effect.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Action, ListedAction, Source } from './tree';

// `Symbol.for`, so that a second copy of this package finds the traits too.
const TRAITS: unique symbol = Symbol.for('arbor-express.traits');

/** Middleware, error middleware or an Arbor branch. */
export type StackEntry = ((...args: never[]) => unknown) | Source;

/** The list of middleware that an action wraps, which runs as one step. */
export interface MiddlewareStack {
  entries: readonly StackEntry[];
  /** The original middleware, in which the migration commands look for routers. */
  handlers: readonly unknown[];
  /** The handlers that are Arbor branches. */
  branches: readonly Source[];
  /** Whether any handler is a router or an app. */
  holdsRouter: boolean;
  /** Whether its route's url is stripped from `req.url`, as by `app.use`. */
  stripsUrl: boolean;
  /** Gives `req` and `res` Express's methods before the middleware runs. It may throw. */
  prepare?(req: IncomingMessage, res: ServerResponse): void;
}

/** The check that a guard makes. */
export interface GuardCheck {
  action: Action;
  /** Whether a pass is cached per route and params, as for `createGuard`. Middleware runs each time it is listed. */
  isOncePerRoute: boolean;
}

/** How the pipeline runs a function, if not by calling it. */
export interface Traits {
  /** The actions that run in its place, as for the result of `toHandler`. */
  actions?: readonly Action[];
  /** Runs next when this action is the last of its route, so that middleware in last place falls through. */
  atEnd?: Action;
  middleware?: MiddlewareStack;
  guard?: GuardCheck;
}

type Marked = { [TRAITS]?: Traits & { self: unknown } };

const NONE: Traits = {};

/** Adds to the traits of a function. */
export function withTraits<Fn extends object>(fn: Fn, traits: Traits): Fn {
  const { actions, atEnd, middleware, guard } = { ...traitsOf(fn), ...traits };
  return Object.assign(fn, { [TRAITS]: { self: fn, actions, atEnd, middleware, guard } });
}

/** A function's traits. A proxy, or a wrapper that copied the properties, has none, and so is called normally. */
export function traitsOf(fn: unknown): Traits {
  const traits = (fn as Marked | undefined)?.[TRAITS];
  return traits && traits.self === fn ? traits : NONE;
}

/** The middleware behind an action, if it is made of any. */
export function wrappedOf(action: unknown): MiddlewareStack | undefined {
  return traitsOf(action).middleware;
}

/** The action that does the work of a guard, or else the action itself. */
export function unguarded(action: Action): Action {
  const { guard } = traitsOf(action);
  return guard ? unguarded(guard.action) : action;
}

/** The user's original functions behind an action, which identify it in a route's stack and to `status`. */
export function functionsOf(action: Action): readonly unknown[] {
  const { middleware, guard } = traitsOf(action);
  return middleware?.handlers ?? [guard && !guard.isOncePerRoute ? guard.action : action];
}

/** Replaces each action that stands for a list of actions with that list. */
export function expandActions(listed: readonly ListedAction[] = []): Action[] {
  return listed.flatMap((each) => traitsOf(each).actions ?? each);
}

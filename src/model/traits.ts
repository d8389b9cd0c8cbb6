// Some actions are more than a function to the pipeline: a guard, wrapped middleware, or a whole list of actions.
// Such a function says so in its traits. Each one can also be called as it is, and then does the same.
import type { Action, ListedAction, Source } from './tree';

// Registered, for a second copy of this package.
const TRAITS: unique symbol = Symbol.for('arbor-express.traits');

/** What an action that is made of middleware tells of it. */
export interface Wrapped {
  /** The middleware as it was given, where the commands look for routers. */
  handlers: readonly unknown[];
  /** Those of them that are Arbor branches. */
  branches: readonly Source[];
  /** Whether any of it is a router or an app. */
  holdsRouter: boolean;
  /** Whether its route's url is stripped from `req.url`, as by `app.use`. */
  stripsUrl: boolean;
}

/** The check that a guard makes. */
export interface GuardCheck {
  action: Action;
  /** Whether a pass holds for its route and params, as for `createGuard`. Middleware runs wherever it is listed. */
  isOncePerRoute: boolean;
}

/** How the pipeline runs a function, if not by calling it. */
export interface Traits {
  /** The actions that run in its place, as for the result of `toHandler`. */
  actions?: readonly Action[];
  /** The action that follows it where it is the last of a route. Middleware that stands last passes the request on. */
  atEnd?: Action;
  middleware?: Wrapped;
  guard?: GuardCheck;
}

type Marked = { [TRAITS]?: Traits & { self: unknown } };

const NONE: Traits = {};

/** Adds to the traits of a function. */
export function withTraits<Fn extends object>(fn: Fn, traits: Traits): Fn {
  const { actions, atEnd, middleware, guard } = { ...traitsOf(fn), ...traits };
  return Object.assign(fn, { [TRAITS]: { self: fn, actions, atEnd, middleware, guard } });
}

/** The traits of a function. A proxy of it, or a wrapper with its properties, has none, and so it is called. */
export function traitsOf(fn: unknown): Traits {
  const traits = (fn as Marked | undefined)?.[TRAITS];
  return traits && traits.self === fn ? traits : NONE;
}

/** The middleware behind an action, if it is made of any. */
export function wrappedOf(action: unknown): Wrapped | undefined {
  return traitsOf(action).middleware;
}

/** The action that does the work of a guard, or else the action itself. */
export function unguarded(action: Action): Action {
  const { guard } = traitsOf(action);
  return guard ? unguarded(guard.action) : action;
}

/** The functions that the user gave for an action, which is how a route's stack and `status` know it. */
export function functionsOf(action: Action): readonly unknown[] {
  const { middleware, guard } = traitsOf(action);
  return middleware?.handlers ?? [guard && !guard.isOncePerRoute ? guard.action : action];
}

/** A list of actions as it runs. */
export function expandActions(listed: readonly ListedAction[] = []): Action[] {
  return listed.flatMap((each) => traitsOf(each).actions ?? each);
}

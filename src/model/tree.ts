import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ServerEx } from '../errors/ex';
import type { Bundle, BundleContext, Params } from './bundle';
import type { Logger } from './logger';

// An interface has no index signature, and so isn't a BundleContext until it is mapped.
type Plain<Context> = { [Key in keyof Context]: Context[Key] };

/** One step of a route. Return a value to render it, throw to fail, or return nothing to go on. */
export type Action<Context = BundleContext> = (bundle: Bundle<Plain<Context>>) => unknown;

/** An action in a list. It is declared as a method, so that one which expects more of `context` fits too. */
export type ListedAction<P = Params> = {
  action(bundle: Bundle<BundleContext, IncomingMessage, ServerResponse, P>): unknown;
}['action'];

/** The function of a renderer. */
export type Renderer = (payload: unknown, bundle: Bundle) => unknown;

/** The function of an error handler. */
export type ErrorHandler = (ex: ServerEx, bundle: Bundle) => unknown;

/** A url. */
export type Pathname = `/${string}`;

/** A url that takes the rest of the path. */
export type PathnameWild = Pathname & `${string}/**`;

type ParamNames<Url> = Url extends `${string}/:${infer Rest}`
  ? Rest extends `${infer Name}/${infer More}`
    ? Name | ParamNames<`/${More}`>
    : Rest
  : Url extends `${string}/**`
    ? 'wild'
    : never;

/** The params that a literal url names, beside any that parents and mounts add. */
type ParamsOf<Url> = Params & Record<ParamNames<Url>, string>;

/** An action that is typed already. The generic signature keeps this member of a union from typing an inline one. */
export type TypedAction = ListedAction & (<Unused>(bundle: never, unused: Unused) => unknown);

type RouteActions<Url> = readonly ([ParamNames<Url>] extends [never]
  ? ListedAction
  : ListedAction<ParamsOf<Url>> | TypedAction)[];

/** Actions for one method and url. */
export interface RouteData<Url extends string = string> {
  /** An HTTP method, or `ALL` for every method. */
  method: string;
  /** Literal segments, `:param` segments, and a final `/**`. Default: `/`. */
  url?: Url;
  /** Run in order, after those of its branches. Default: none. */
  actions?: RouteActions<Url>;
  /** Default: the parent's. */
  logger?: Logger;
  /** Whether a GET route also answers HEAD. Default: the branch's setting, or `true`. */
  autoHead?: boolean;
}

/** Sends the value that an action returned. */
export interface RendererData {
  /** `text/html`, `text/*` or `*`. */
  contentType: string;
  action(payload: unknown, bundle: Bundle): unknown;
}

/** Turns an error into a value to render, or ends the response itself. */
export interface ErrorHandlerData {
  /** `text/html`, `text/*` or `*`. */
  contentType: string;
  action(ex: ServerEx, bundle: Bundle): unknown;
}

/** Routes and branches, with everything that they inherit. */
export interface BranchData {
  /** The prefix of everything inside. Default: `/`. */
  url?: string;
  /** Run before the actions of every route inside. Default: none. */
  actions?: readonly ListedAction[];
  /** Its own routes. Default: none. */
  routes?: readonly RouteData[];
  /** Children. An app can be one, though its options are not carried along. Default: none. */
  branches?: readonly Source[];
  /** Apply to everything inside. Default: none. */
  renderers?: readonly RendererData[];
  /** Apply to everything inside. Default: none. */
  errorHandlers?: readonly ErrorHandlerData[];
  /** Default: the parent's. */
  logger?: Logger;
  /** Whether GET routes also answer HEAD. Default: `true`. */
  autoHead?: boolean;
  /** @internal */
  [ERROR_TYPE]?: string;
}

/** The key under which an app, or a piece of the older APIs, offers its current form. */
export const TREE: unique symbol = Symbol.for('arbor-express.tree');

/** The key of a url that narrows a renderer or error handler to the requests under it. */
export const SCOPE: unique symbol = Symbol.for('arbor-express.scope');

/** The key of the Content-Type that the built-in error handler sends in a branch. */
export const ERROR_TYPE: unique symbol = Symbol.for('arbor-express.error-type');

/** The key under which a function that serves a mount shows it. */
export const MOUNT: unique symbol = Symbol.for('arbor-express.mount');

/** The key under which an action or error handler that is made of middleware says so. */
export const WRAPPED: unique symbol = Symbol.for('arbor-express.wrapped');

/** The key under which a function that is listed as one action offers those that run in its place. */
export const ACTIONS: unique symbol = Symbol.for('arbor-express.actions');

/** The key of an action that follows such a function where that is the last of a route. */
export const AT_END: unique symbol = Symbol.for('arbor-express.at-end');

/** The key under which an action says that it is the check of a guard. */
export const GUARD: unique symbol = Symbol.for('arbor-express.guard');

/** What follows a list of actions if it is a route's. Middleware that stands last passes the request on. */
export function atEndOf(listed: readonly unknown[] | undefined): Action | undefined {
  return (listed?.at(-1) as { [AT_END]?: Action } | undefined)?.[AT_END];
}

/** Whether an action is the check of a guard. */
export function isGuard(action: Action | undefined): boolean {
  return action !== undefined && GUARD in action;
}

/** The actions that a function stands for, as the result of `toHandler` does. */
export function actionsIn(listed: unknown): readonly Action[] | undefined {
  return (listed as { [ACTIONS]?: readonly Action[] } | undefined)?.[ACTIONS];
}

/** A list of actions as it runs. */
export function expandActions(listed: readonly ListedAction[] = []): Action[] {
  // `flatMap` alone makes set-up 8% slower.
  return listed.some(actionsIn) ? listed.flatMap((each) => actionsIn(each) ?? each) : [...listed];
}

/** Something that holds a branch. */
export interface TreeHolder {
  [TREE](): BranchData;
}

/** A branch or an app. */
export type Source = BranchData | TreeHolder;

/** A branch, route, renderer or error handler in the current model. */
export function currentOf<Piece>(piece: Piece): Piece {
  return (piece as { [TREE]?(): Piece } | undefined)?.[TREE]?.() ?? piece;
}

/** Whether a source is an app with `before` actions. */
export function hasBefore(source: unknown): boolean {
  return (source as { [MOUNT]?: { options: { before?: unknown } } } | undefined)?.[MOUNT]?.options.before !== undefined;
}

/** What an action that is made of middleware tells of it. */
export interface Wrapped {
  /** The middleware as it was given, where the commands look for routers. */
  handlers: readonly unknown[];
  /** Those of them that are Arbor branches. */
  branches: readonly Source[];
  /** Whether any of it is a router or an app. */
  holdsRouter: boolean;
  /** Whether it is mounted at its route's url, as by `app.use`. */
  isMounted: boolean;
}

/** The middleware behind an action, if it is made of any. */
export function wrappedOf(action: unknown): Wrapped | undefined {
  return (action as { [WRAPPED]?: Wrapped } | undefined)?.[WRAPPED];
}

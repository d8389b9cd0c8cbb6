// The plain data that describes an app: branches, routes, renderers and error handlers.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ServerEx } from '../errors/ex';
import type { Bundle, BundleContext, Params } from './bundle';
import type { Logger } from './logger';

// An interface has no index signature, and so isn't a BundleContext until it is mapped.
type Plain<Context> = { [Key in keyof Context]: Context[Key] };

/** One step of a route. Return a value to render it, throw to fail, or return nothing to run the next action. */
export type Action<Context = BundleContext> = (bundle: Bundle<Plain<Context>>) => unknown;

/** An action in a list. Method parameters are bivariant, so an action that expects more of `context` fits too. */
export type ListedAction<P = Params> = {
  action(bundle: Bundle<BundleContext, IncomingMessage, ServerResponse, P>): unknown;
}['action'];

/** The function of a renderer. */
export type Renderer = (payload: unknown, bundle: Bundle) => unknown;

/** The function of an error handler. */
export type ErrorHandler = (ex: ServerEx, bundle: Bundle) => unknown;

/** A url path, starting with a slash. */
export type Pathname = `/${string}`;

/** A url that ends in `/**`, and so matches the rest of the path. */
export type PathnameWild = Pathname & `${string}/**`;

/** The names of the params in a literal url. */
export type ParamNames<Url> = Url extends `${string}/:${infer Rest}`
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
  /** The branch's own routes. Default: none. */
  routes?: readonly RouteData[];
  /** Child branches. An app can be a child too, but its options are ignored. Default: none. */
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

/** The key of a method that returns plain tree data, on an app or on an object of the older kequapp APIs. */
export const TREE: unique symbol = Symbol.for('arbor-express.tree');

/** The key of a url that narrows a renderer or error handler to the requests under it. */
export const SCOPE: unique symbol = Symbol.for('arbor-express.scope');

/** The key of the Content-Type that the built-in error handler sends in a branch. */
export const ERROR_TYPE: unique symbol = Symbol.for('arbor-express.error-type');

/** The key under which a request handler exposes the mount that it serves. */
export const MOUNT: unique symbol = Symbol.for('arbor-express.mount');

/** An object that can supply a branch, such as an app. */
export interface TreeHolder {
  [TREE](): BranchData;
}

/** A branch or an app. */
export type Source = BranchData | TreeHolder;

/** Unwraps an app or an older kequapp object to plain tree data. Plain data is returned unchanged. */
export function resolveTree<Piece>(piece: Piece): Piece {
  return (piece as { [TREE]?(): Piece } | undefined)?.[TREE]?.() ?? piece;
}

/** Whether a source is an app with `before` actions. */
export function hasBefore(source: unknown): boolean {
  return (source as { [MOUNT]?: { options: { before?: unknown } } } | undefined)?.[MOUNT]?.options.before !== undefined;
}

import type { ServerEx } from '../errors/ex';
import type { Bundle, BundleContext } from './bundle';
import type { Logger } from './logger';

/** One step of a route. Return a value to render it, throw to fail, or return nothing to go on. */
export type Action<Context = BundleContext> = (bundle: Bundle<Context>) => unknown;

/** Actions for one method and url. */
export interface RouteData {
  /** An HTTP method, or `ALL` for every method. */
  method: string;
  /** Literal segments, `:param` segments, and a final `/**`. Default: `/`. */
  url?: string;
  actions?: readonly Action[];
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
  /** Run before the actions of every route inside. */
  actions?: readonly Action[];
  routes?: readonly RouteData[];
  branches?: readonly Source[];
  renderers?: readonly RendererData[];
  errorHandlers?: readonly ErrorHandlerData[];
  logger?: Logger;
  /** Whether GET routes also answer HEAD. Default: `true`. */
  autoHead?: boolean;
}

/** The key under which an app, or a builder of the older APIs, offers its branch. */
export const TREE: unique symbol = Symbol.for('arbor-express.tree');

/** The key of a url that narrows a renderer or error handler to the requests under it. */
export const SCOPE: unique symbol = Symbol.for('arbor-express.scope');

/** Something that holds a branch. */
export interface TreeHolder {
  [TREE](): BranchData;
}

/** A branch or an app. */
export type Source = BranchData | TreeHolder;

/** The branch behind a source. */
export function branchOf(source: Source): BranchData {
  return (source as Partial<TreeHolder> | undefined)?.[TREE]?.() ?? (source as BranchData);
}

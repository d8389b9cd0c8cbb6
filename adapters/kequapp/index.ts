import * as current from '../../src/index';
import { checkAction, TREE } from '../../src/internal';
import { translateBranch, translateErrorHandler, translateHandles, translateRenderer } from './translate';
import type { BranchData, ErrorHandlerData, Handle, RendererData, RouteData } from './translate';

export { inject, sendFile, staticDirectory, staticFile, type ServerEx } from '../../src/index';
export type { Logger } from './logger';
export { HandlesEx as Ex } from './old-ex';
export type { BranchData, Bundle, ErrorHandlerData, Handle, RendererData, RouteData } from './translate';

/**
 * An app, from a branch with `handles`.
 * @example
 * createApp({ routes: [{ method: 'GET', url: '/', handles: [() => 'tea'] }] });
 */
export function createApp(branch: BranchData = {}, options?: current.AppOptions): current.App {
  return current.createApp(translateBranch(branch), options);
}

/**
 * Checks and types a branch with `handles`. The current API takes the result too.
 * @example
 * createBranch({ url: '/teas', handles: [({ logger }) => logger.info('asked')] });
 */
export function createBranch(branch: BranchData): current.BranchData & { handles?: Handle[] } {
  return offer(branch, translateBranch, current.createBranch);
}

/**
 * Checks and types a route with `handles`.
 * @example
 * createRoute({ method: 'GET', url: '/', handles: [() => 'tea'] });
 */
export function createRoute(route: RouteData): current.RouteData & { handles?: Handle[] } {
  return offer(route, translateHandles, current.createRoute);
}

/**
 * Types a handle.
 * @example
 * createHandle(({ params }) => params);
 */
export function createHandle(handle: Handle): Handle {
  checkAction(handle, 'the handle', 'createHandle');
  return handle;
}

/**
 * Checks and types a renderer with a `handle`.
 * @example
 * createRenderer({ contentType: 'text/csv', handle: (row, { res }) => void res.end(String(row)) });
 */
export function createRenderer(renderer: RendererData): current.RendererData & RendererData {
  return offer(renderer, translateRenderer, current.createRenderer);
}

/**
 * Checks and types an error handler with a `handle`.
 * @example
 * createErrorHandler({ contentType: '*', handle: (ex) => ex.message });
 */
export function createErrorHandler(errorHandler: ErrorHandlerData): current.ErrorHandlerData & ErrorHandlerData {
  return offer(errorHandler, translateErrorHandler, current.createErrorHandler);
}

/** Returns `data` itself, which translates itself when an app is made, so that what is added until then counts. */
function offer<Result>(
  data: object,
  translate: (data: unknown) => unknown,
  check: (translated: never) => unknown,
): Result {
  const translated = translate(data);
  check(translated as never);
  if (TREE in data) return data as Result;
  function toCurrent(this: Record<symbol, unknown>): unknown {
    const { [TREE]: _, ...own } = this;
    return translate(own);
  }
  // A frozen object can't take the key, but its lists may still grow.
  return Object.assign(Object.isExtensible(data) ? data : { ...data }, { [TREE]: toCurrent }) as Result;
}

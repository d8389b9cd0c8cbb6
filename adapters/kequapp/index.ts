import * as current from '../../src/index';
import { checkAction } from '../../src/model/check';
import {
  translateBranch,
  translateHandler,
  translateHandles,
  type BranchData,
  type ErrorHandlerData,
  type Handle,
  type RendererData,
  type RouteData,
} from './translate';

export { Ex, inject, sendFile, staticDirectory, staticFile, type ServerEx } from '../../src/index';
export type { Logger } from './logger';
export type { BranchData, Bundle, ErrorHandlerData, Handle, RendererData, RouteData } from './translate';

/** A current app, from a branch with `handles`. */
export function createApp(branch: BranchData = {}, options?: current.MountOptions): current.App {
  return current.createApp(translateBranch(branch), options);
}

/** A current branch, from one with `handles`. */
export function createBranch(branch: BranchData): current.BranchData {
  return current.createBranch(translateBranch(branch) as current.BranchData);
}

/** A current route, from one with `handles`. */
export function createRoute(route: RouteData): current.RouteData {
  return current.createRoute(translateHandles(route) as current.RouteData);
}

/** Types a handle. */
export function createHandle(handle: Handle): Handle {
  checkAction(handle, 'the handle', 'createHandle');
  return handle;
}

/** A current renderer, from one with a `handle`. */
export function createRenderer(renderer: RendererData): current.RendererData {
  return current.createRenderer(translateHandler(renderer) as current.RendererData);
}

/** A current error handler, from one with a `handle`. */
export function createErrorHandler(errorHandler: ErrorHandlerData): current.ErrorHandlerData {
  return current.createErrorHandler(translateHandler(errorHandler) as current.ErrorHandlerData);
}

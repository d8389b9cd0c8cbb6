import type * as current from '../../src/index';
import { setupError, TREE, wrappedOf } from '../../src/internal';
import { loggerOf, type Logger } from './logger';
import { withInfoList } from './old-ex';

/** The current bundle, with a logger. */
export interface Bundle extends current.Bundle {
  logger: Logger;
}

/** An action, by its older name. */
export type Handle = (bundle: Bundle) => unknown;

/** A route with `handles`. */
export interface RouteData extends Omit<current.RouteData, 'actions' | 'logger'> {
  handles?: readonly Handle[];
  logger?: Partial<Logger>;
}

/** A renderer with a `handle`. */
export interface RendererData {
  contentType: string;
  handle(payload: unknown, bundle: Bundle): unknown;
}

/** An error handler with a `handle`. */
export interface ErrorHandlerData {
  contentType: string;
  handle(ex: current.ServerEx, bundle: Bundle): unknown;
}

/** A branch with `handles`. Its children may be in either API. */
export interface BranchData extends Pick<current.BranchData, 'url' | 'autoHead'> {
  handles?: readonly Handle[];
  logger?: Partial<Logger>;
  routes?: readonly (RouteData | current.RouteData)[];
  branches?: readonly (BranchData | current.Source)[];
  renderers?: readonly (RendererData | current.RendererData)[];
  errorHandlers?: readonly (ErrorHandlerData | current.ErrorHandlerData)[];
}

function withLogger(bundle: current.Bundle & { logger?: Logger }): Bundle {
  bundle.logger ??= loggerOf(bundle);
  return bundle as Bundle;
}

// What is malformed passes through these untouched, so that the current checks name it.
function mapList(list: unknown, translate: (item: unknown) => unknown): unknown {
  return Array.isArray(list) ? list.map((item) => translate(item)) : list;
}

function isPlain(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(TREE in value) && !('then' in value);
}

function rename(data: unknown, from: string, to: string, translate: (value: unknown) => unknown): unknown {
  if (!isPlain(data) || !(from in data)) return data;
  if (data[to] !== undefined) {
    throw setupError(
      'ARBOR_OLD_API',
      `${data.method ?? data.contentType ?? 'Branch'} ${data.url ?? ''}`.trim(),
      `it has both "${from}" and "${to}". Keep one.`,
    );
  }
  const { [from]: value, ...rest } = data;
  return { ...rest, [to]: translate(value) };
}

function toAction(handle: unknown): unknown {
  return typeof handle === 'function' && handle.length <= 1 && !wrappedOf(handle)
    ? (bundle: current.Bundle) => handle(withLogger(bundle))
    : handle;
}

/** A route, or a branch's own handles, in the current model. */
export function translateHandles(data: unknown): unknown {
  return rename(data, 'handles', 'actions', (handles) => mapList(handles, toAction));
}

function translateHandler<Value>(data: unknown, prepare: (value: Value) => unknown): unknown {
  return rename(data, 'handle', 'action', (handle) =>
    typeof handle === 'function' && handle.length <= 2
      ? (value: Value, bundle: current.Bundle) => handle(prepare(value), withLogger(bundle))
      : handle,
  );
}

/** A renderer in the current model. */
export function translateRenderer(data: unknown): unknown {
  return translateHandler(data, (payload) => payload);
}

/** An error handler in the current model. */
export function translateErrorHandler(data: unknown): unknown {
  return translateHandler(data, withInfoList);
}

/** A whole branch in the current model. */
export function translateBranch(data: unknown, ancestors: unknown[] = []): current.Source {
  const branch = translateHandles(data);
  if (!isPlain(branch) || ancestors.includes(data)) return data as current.Source;
  return {
    ...branch,
    routes: mapList(branch.routes, translateHandles),
    branches: mapList(branch.branches, (child) => translateBranch(child, [...ancestors, data])),
    renderers: mapList(branch.renderers, translateRenderer),
    errorHandlers: mapList(branch.errorHandlers, translateErrorHandler),
  } as current.BranchData;
}

import type { Request, Response, Router } from 'express';
import type { MountOptions, Source } from '../../src/index';
import { badArgument, createMount, TEST_HOST, type BranchWith, type List, type Mount } from '../../src/internal';
import { loadExpress } from './internals/apps';
import { PathMatcher, routerOf } from './internals/layers';
import { fillRouter, register } from './internals/register';

/**
 * A branch or app as a real `express.Router()`, with one Express route for each Arbor route.
 * @example
 * express().use('/teas', toRouter({ routes: [{ method: 'GET', actions: [() => ['assam']] }] }));
 */
export function toRouter<Added extends List>(
  source: BranchWith<Added, Request, Response>,
  options?: MountOptions<Request, Response>,
): Router;
export function toRouter(source: Source, options?: MountOptions<Request, Response>): Router;
export function toRouter(source: unknown, options?: MountOptions<Request, Response>): Router {
  const compiled = compileForLayers('toRouter', source as Source, options);
  const { caseSensitive, strict } = compiled.options;
  const express = loadExpress();
  const router = express.Router({ mergeParams: true, caseSensitive, strict });
  fillRouter(router, compiled);
  return Object.assign(router, { [TEST_HOST]: () => express().disable('x-powered-by').use(router) });
}

/**
 * Adds the routes of a branch or app to an Express 4 or 5 router or app, whose own `strict` and case settings apply.
 * @example
 * mount(express.Router(), { routes: [{ method: 'GET', actions: [() => ['assam']] }] }, { compat: true });
 */
export function mount<Host extends { route(path: string): unknown }, Added extends List = unknown[]>(
  host: Host,
  source: BranchWith<Added, Request, Response>,
  options?: MountOptions<Request, Response>,
): Host;
export function mount<Host extends { route(path: string): unknown }>(
  host: Host,
  source: Source,
  options?: MountOptions<Request, Response>,
): Host;
export function mount<Host>(host: Host, source: unknown, options?: MountOptions<Request, Response>): Host {
  const router = routerOf(host);
  const settings = { caseSensitive: Boolean(router.caseSensitive), strict: Boolean(router.strict) };
  register(host, new PathMatcher(compileForLayers('mount', source as Source, options, settings)));
  return host;
}

function compileForLayers(...args: Parameters<typeof createMount>): Mount {
  const compiled = createMount(...args);
  if (!compiled.options.before) return compiled;
  const problem = 'Express would choose the route before the "before" actions of this app. Use toMiddleware(app).';
  throw badArgument(args[0], problem);
}

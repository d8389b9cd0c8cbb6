import type { IncomingMessage, ServerResponse } from 'node:http';
import * as current from '../../../src/index';
import { badArgument, checkOptions, ERROR_TYPE, TREE } from '../../../src/internal';
import { growingApp } from '../growing-app';
import type { Logger } from '../logger';
import { withInfoList } from '../old-ex';
import { staticFilesAction, type StaticFilesOptions } from '../old-static-files';
import { createBuilder, type Branch } from './branch';
import { payloadLimits, toAction, toOldBundle, type Bundle, type Handler } from './bundle';

export { Ex } from '../old-ex';
export type { Branch } from './branch';
export type { Bundle, Handler } from './bundle';

/** The options of `createApp`, and the `overrides` of `inject`. */
export interface Config {
  logger?: Partial<Logger>;
  /** Renderers by content type. */
  renderers?: Record<string, (payload: unknown, bundle: Bundle) => unknown>;
  errorHandler?(error: current.ServerEx, bundle: Bundle): unknown;
  /** The default of `getBody`'s option. */
  maxPayloadSize?: number;
}

/** An app that grows by `route` and `branch`. */
export type App = current.App &
  Branch & {
    /** The routes, each as its method and url. */
    list(): string[];
  };

const reconfigure = new WeakMap<object, (overrides: Config) => current.BranchData>();

function configure(config: Config, branch: current.BranchData): current.BranchData {
  checkOptions('createApp', config, {
    logger: 'object',
    renderers: 'object',
    errorHandler: 'function',
    maxPayloadSize: 'number',
  });
  const { logger, renderers = {}, errorHandler, maxPayloadSize } = config;
  checkOptions(
    'createApp, renderers',
    renderers,
    Object.fromEntries(Object.keys(renderers).map((type) => [type, 'function'])),
  );
  return {
    logger,
    actions: maxPayloadSize === undefined ? [] : [({ context }) => void payloadLimits.set(context, maxPayloadSize)],
    branches: [branch],
    [ERROR_TYPE]: 'application/json; charset=utf-8',
    renderers: Object.entries(renderers).map(([contentType, render]) => ({
      contentType,
      action: (payload, bundle) => render(payload, toOldBundle(bundle)),
    })),
    errorHandlers: errorHandler
      ? [{ contentType: '*', action: (ex, bundle) => toAction((old) => errorHandler(withInfoList(ex), old))(bundle) }]
      : [],
  };
}

/**
 * `createApp(config?)`, then `app.route(...)` and `app.branch(...)`.
 * @example
 * createApp().route('/', () => 'tea');
 */
export function createApp(config: Config = {}): App {
  current.createBranch(configure(config, {}));
  const [root, data] = createBuilder('/', '/', [], (branch) => configure(config, branch));
  const list = (): string[] => current.listRoutes(root).map(({ method, url }) => `${method} ${url}`);
  const app = Object.assign(growingApp(root[TREE]), root, { list });
  reconfigure.set(app, (overrides) => configure({ ...config, ...overrides }, data));
  return app;
}

/**
 * The current `inject`, with `overrides` for the app's config during this request.
 * @example
 * await inject(createApp().route('/', () => 'tea'), { url: '/' }).getResponse();
 */
export function inject(
  target: Parameters<typeof current.inject>[0],
  { overrides, ...options }: current.InjectOptions & { overrides?: Config } = {},
): current.Injection {
  if (!overrides) return current.inject(target, options);
  const tree = reconfigure.get(target)?.(overrides);
  if (!tree) throw badArgument('inject', '"overrides" needs an app from this module\'s createApp.');
  return current.inject(tree, options);
}

/**
 * A handler that serves a folder, for a route whose url ends in `/**`.
 * @example
 * createApp().route('/assets/**', staticFiles());
 */
export function staticFiles(options?: StaticFilesOptions): Handler {
  return staticFilesAction(options) as unknown as Handler;
}

/**
 * Sends a file and ends the response; await it. With `'HEAD'`, only the headers are sent.
 * @example
 * createApp().route('/menu', ({ req, res }) => sendFile(req.method, res, 'menus/today.pdf'));
 */
export function sendFile(method: string | undefined, res: ServerResponse, asset: string, mime?: string): Promise<void> {
  return current.sendFile({ method, headers: res.req.headers } as IncomingMessage, res, asset, mime);
}

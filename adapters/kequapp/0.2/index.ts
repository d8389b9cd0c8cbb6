import type { ServerResponse } from 'node:http';
import * as current from '../../../src/index';
import { checkAction, checkOptions, hasFields, joinUrls, setupError, TREE } from '../../../src/internal';
import { growingApp } from '../growing-app';
import { oldBundle } from '../old-bundle';
import { withInfoList } from '../old-ex';
import { oldGetBody, type OldGetBody } from '../old-get-body';
import { staticFilesAction, type StaticFilesOptions } from '../old-static-files';
import { splitArguments, toActions, toRoute } from '../positional';
import { Branch, Scoped, type Addable } from './branch';

export { inject } from '../../../src/index';
export { Ex } from '../old-ex';
export type { Branch } from './branch';

/** The current bundle, with the older `getBody`. */
export interface Bundle extends Omit<current.Bundle, 'getBody'> {
  getBody: OldGetBody;
}

/** An action, by its older name. */
export type Handle = (bundle: Bundle) => unknown;

/** An app that grows by `add`. */
export type App = current.App & { add(...items: (Addable | Addable[])[]): App };

type ScopedArguments<Value> = [...typeAndUrl: string[], handle: (value: Value, bundle: Bundle) => unknown];

const toOldBundle = (bundle: current.Bundle): Bundle =>
  oldBundle(bundle, { getBody: oldGetBody(bundle.getBody, { fillBooleans: false }) });
const toAction =
  (handle: Handle): current.Action =>
  (bundle) =>
    handle(toOldBundle(bundle));

/** The first argument of `createApp`, if it is an object. */
export interface Config {
  /** Log no line for each request. Default: `false`. */
  silent?: boolean;
  /** Whether GET routes also answer HEAD. Default: `true`. */
  autoHead?: boolean;
}

/**
 * `createApp(config?, ...handles).add(...)`.
 * @example
 * createApp().add(createRoute('/', () => 'tea'));
 */
export function createApp(...args: [config: Config, ...handles: Handle[]] | Handle[]): App {
  const config: Config = hasFields(args[0]) ? (args.shift() as Config) : {};
  checkOptions('createApp', config, { silent: 'boolean', autoHead: 'boolean' });
  const settings = {
    autoHead: config.autoHead,
    logger: config.silent ? { info: current.silentLogger.info } : undefined,
  };
  const root = createBranch(...(args as Handle[]));
  const app: App = Object.assign(
    growingApp(() => ({ ...root[TREE](), ...settings })),
    {
      add(...items: (Addable | Addable[])[]) {
        root.add(...items);
        return app;
      },
    },
  );
  return app;
}

/**
 * `createBranch(url?, ...handles).add(...)`.
 * @example
 * createBranch('/teas').add(createRoute(() => ['assam']));
 */
export function createBranch(...args: (string | Handle)[]): Branch {
  const { url = '/', functions } = splitArguments(args, false);
  return new Branch(url, toActions(`Branch ${url}`, functions, toAction));
}

/**
 * `createRoute(method?, url?, ...handles)`.
 * @example
 * createRoute('POST', '/teas', ({ getBody }) => getBody());
 */
export function createRoute(...args: (string | Handle)[]): current.RouteData {
  return toRoute(args, toAction);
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
 * `createErrorHandler(contentType?, url?, handle)`.
 * @example
 * createErrorHandler('text/*', (ex) => ex.message);
 */
export function createErrorHandler(...args: ScopedArguments<current.ServerEx>): Scoped[] {
  return scoped('errorHandlers', args, ['*']);
}

/**
 * `createRenderer(contentType?, url?, handle)`.
 * @example
 * createRenderer('text/csv', (row, { res }) => void res.end(String(row)));
 */
export function createRenderer(...args: ScopedArguments<unknown>): Scoped[] {
  // "All types" includes those of the built-in renderers, which would otherwise be more specific.
  return scoped('renderers', args, ['*', 'text/*', 'application/json']);
}

function scoped(kind: Scoped['kind'], args: unknown[], allTypes: string[]): Scoped[] {
  const { word, url = '/', functions } = splitArguments(args, true);
  const [handle] = functions;
  if (functions.length !== 1 || typeof handle !== 'function') {
    throw setupError(
      'ARBOR_BAD_TREE',
      kind === 'renderers' ? 'createRenderer' : 'createErrorHandler',
      'the last argument must be one function.',
    );
  }
  current.createBranch({ url });
  const action = (value: unknown, bundle: current.Bundle): unknown =>
    handle(kind === 'errorHandlers' ? withInfoList(value as current.ServerEx) : value, toOldBundle(bundle));
  return (word ? [word] : allTypes).map(
    (contentType) => new Scoped(kind, url, current.createRenderer({ contentType, action }), !word),
  );
}

/**
 * `staticFiles(url?, options?)`: a route that serves a folder.
 * @example
 * createApp().add(staticFiles());
 */
export function staticFiles(...args: (string | StaticFilesOptions)[]): current.RouteData {
  const {
    url = '/',
    functions: [options],
  } = splitArguments(args, false);
  const actions = [staticFilesAction(options as StaticFilesOptions | undefined)];
  return current.createRoute({ method: 'GET', url: url.endsWith('/**') ? url : joinUrls(url, '/**'), actions });
}

/**
 * Sends a file and ends the response; await it.
 * @example
 * createHandle(({ res }) => sendFile(res, 'menus/today.pdf'));
 */
export function sendFile(res: ServerResponse, asset: string, mime?: string): Promise<void> {
  return current.sendFile(res.req, res, asset, mime);
}

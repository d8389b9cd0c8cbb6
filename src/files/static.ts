import { validateHeaderValue, type IncomingMessage, type ServerResponse } from 'node:http';
import { basename, dirname, extname } from 'node:path';
import { Ex } from '../errors/ex';
import { markAsHandled } from '../errors/promises';
import { checkOptions, setupError } from '../errors/setup-error';
import { onFirstUse } from '../http/on-first-use';
import type { HttpPair } from '../http/send-body';
import type { Action } from '../model/tree';
import { configuredLocation, findFile, isForbiddenName, kindOf, resolveLocation, type Location } from './find-file';

const sender = onFirstUse<typeof import('./stream-file')>(() => require('./stream-file'));

/** The options of `staticFile`. */
export interface StaticFileOptions {
  /** A path from the working directory, or a `file:` URL. */
  location: Location;
  /** Default: by the file's extension. */
  contentType?: string;
}

/** The options of `staticDirectory`. */
export interface StaticDirectoryOptions {
  /** A path from the working directory, or a `file:` URL. */
  location: Location;
  /** Files to try, in order, when the path is a folder. Default: none. */
  index?: readonly string[];
  /** More content types by extension, such as `{ '.menu': 'text/plain' }`. */
  contentTypes?: Record<string, string>;
}

/**
 * Sends a file and ends the response. Await or return the promise. A location that contains `..` or a dotfile is a 404,
 * because the location may include text from the client.
 * @example
 * createAction(({ req, res }) => sendFile(req, res, 'menus/today.pdf'));
 */
export function sendFile(
  req: IncomingMessage,
  res: ServerResponse,
  location: Location,
  contentType?: string,
): Promise<void> {
  const path = resolveLocation(location);
  const given = typeof location === 'string' ? location.slice(path === location ? process.cwd().length : 0) : '';
  const isRefused = given.split(/[\\/]/).some((name) => name !== '.' && isForbiddenName(name));
  return markAsHandled(isRefused ? Promise.reject(Ex.NotFound()) : checkAndSend({ req, res }, path, contentType));
}

/**
 * An action that sends one file.
 * @example
 * createRoute({ method: 'GET', url: '/robots.txt', actions: [staticFile({ location: 'public/robots.txt' })] });
 */
export function staticFile(options: StaticFileOptions): Action {
  checkOptions('staticFile', options, { location: 'string or object', contentType: 'string' });
  const path = configuredLocation('staticFile', options.location);
  return ({ req, res }) => checkAndSend({ req, res }, path, options.contentType);
}

/**
 * An action that sends the file that `params.wild` names, for a route whose url ends in `/**`.
 * @example
 * createRoute({ method: 'GET', url: '/assets/**', actions: [staticDirectory({ location: 'public' })] });
 */
export function staticDirectory(options: StaticDirectoryOptions): Action {
  checkOptions('staticDirectory', options, { location: 'string or object', index: 'array', contentTypes: 'object' });
  const { location, index = [], contentTypes = {} } = options;
  const root = configuredLocation('staticDirectory', location);
  const types = new Map(
    Object.entries(contentTypes).map(([extension, type]) => {
      validateHeaderValue('Content-Type', type);
      return [extension.replace(/^\.?/, '.').toLowerCase(), type];
    }),
  );

  return async ({ req, res, params }) => {
    if (typeof params.wild !== 'string')
      throw setupError('ARBOR_BAD_URL', 'staticDirectory', 'its route\'s url must end in "/**".');
    const path = await findFile(root, params.wild.replace(/^\/?/, '/'), index);
    return sendCheckedFile({ req, res }, path, types.get(extname(path).toLowerCase()));
  };
}

async function checkAndSend(pair: HttpPair, path: string, type?: string): Promise<void> {
  // The header is set later in a callback, where a throw couldn't be caught.
  if (type) validateHeaderValue('Content-Type', type);
  if (isForbiddenName(basename(path)) || (await kindOf(path)) !== 'file') throw Ex.NotFound();
  return sendCheckedFile(pair, path, type);
}

function sendCheckedFile(pair: HttpPair, path: string, type?: string): Promise<void> {
  // The file decides the Content-Type, even if a branch's action has set one for its pages.
  const options = { root: dirname(path), dotfiles: 'allow', headers: { 'Content-Type': type } } as const;
  return sender().streamFile(pair, encodeURIComponent(basename(path)), options);
}

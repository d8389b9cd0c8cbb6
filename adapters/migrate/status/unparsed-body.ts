// Finds middleware, such as a sanitizer, that reads `req.body` and gets nothing once `getBody` replaces the parser.
import type { Stop } from '../app/walk';
import { covers, isGuard, type AppMatcher } from './matching';

// body-parser and multer are known by their functions' names, and a parser of the app's own by its reading the stream.
const PARSER_NAME = /^(?:(?:json|urlencoded|text|raw)Parser|multerMiddleware)$/;
const READS_STREAM = /\.on\(\s*['"]data['"]|\.pipe\(|\bfor await\b/;
const READS_BODY = /\b(?:req|request)\.body\b|['"]body['"]|\bbody\b[^;=]*\}\s*=\s*req/;

/** Says which middleware before a route's `getBody` reads a `req.body` that no parser has set. */
export function findUnparsedBody(app: AppMatcher, route: Stop): string | undefined {
  const [path] = app.pathsFor(route);
  const callsGetBody = (handler: unknown): boolean => /\bgetBody\b/.test(String(handler));
  if (path === undefined || !route.handlers.some(callsGetBody)) return undefined;

  const met = app.stopsFor(path, (stop) => stop === route || (isGuard(stop) && covers(stop, route.method)));
  const handlers = met.slice(0, met.indexOf(route) + 1).flatMap((stop) => stop.handlers as (() => void)[]);
  const before = handlers.slice(0, Math.max(0, handlers.findIndex(callsGetBody)));
  if (before.some((handler) => PARSER_NAME.test(handler.name) || READS_STREAM.test(String(handler)))) return undefined;
  const readers = before.filter((handler) => READS_BODY.test(String(handler)));
  if (readers.length === 0) return undefined;
  const names = readers.map(({ name }) => name || '<anonymous>').join(', ');
  return `It calls getBody, and no parser runs before the middleware ${names}, which reads req.body and finds nothing. Put express.json() before that middleware, or do its work in a schema or an action.`;
}

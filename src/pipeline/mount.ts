import type { IncomingMessage, ServerResponse } from 'node:http';
import { checkOptions } from '../errors/setup-error';
import { compile, type Table } from '../model/compile';
import type { Source } from '../model/tree';

/** How a branch behaves inside its host. */
export interface MountOptions<Req = IncomingMessage, Res = ServerResponse> {
  /** With no route for the method and path: call `next()` (default), or answer with Arbor's 404 (`false`). */
  fallthrough?: boolean;
  /** Pass errors that no error handler claims to `next(err)`. Default: `false`. */
  forwardErrors?: boolean;
  /** The first contents of `context`, such as `req.user`. */
  context?(req: Req, res: Res): object;
  /** `false` leaves this request to the host: the way to roll a route out behind a flag. */
  when?(req: Req): boolean;
  /** Built-in renderers send an ETag and answer 304, as `res.json()` does. Default: `false`. */
  etag?: boolean;
  /** As on `express.Router()`. Default: `false`. */
  caseSensitive?: boolean;
  /** As on `express.Router()`: a trailing slash counts. Default: `false`. */
  strict?: boolean;
}

/** A compiled tree and its options. */
export interface Mount {
  table: Table;
  options: MountOptions;
}

/** The key under which a function that serves a mount shows it. */
export const MOUNT: unique symbol = Symbol.for('arbor-express.mount');

const OPTION_TYPES = {
  fallthrough: 'boolean',
  forwardErrors: 'boolean',
  context: 'function',
  when: 'function',
  etag: 'boolean',
  caseSensitive: 'boolean',
  strict: 'boolean',
};

/** The mount that a function serves, if it is one of ours. */
export function mountOf(value: unknown): Mount | undefined {
  return (value as { [MOUNT]?: Mount } | undefined)?.[MOUNT];
}

/** Compiles a source. An app's own options hold unless `given` overrides them, and `forced` overrides both. */
export function createMount(
  caller: string,
  source: Source,
  given: MountOptions = {},
  forced: MountOptions = {},
): Mount {
  checkOptions(caller, given, OPTION_TYPES);
  const app = mountOf(source);
  const defined = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const options: MountOptions = { ...app?.options, ...defined, ...forced };
  const table = compile(source, { caseSensitive: options.caseSensitive ?? false, strict: options.strict ?? false });
  // An app gave its warnings when it was made.
  if (!app) for (const { log, message } of table.warnings) log.write('warn', [message]);
  return { table, options };
}

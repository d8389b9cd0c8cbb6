// A mount is a branch compiled with its options. This file checks the options and compiles the branch, once, at set-up.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ServerEx } from '../errors/ex';
import { badArgument, checkOptions } from '../errors/setup-error';
import { arborRules, expressRules, type Rules } from '../express/rules';
import type { Bundle, RouteLabel } from '../model/bundle';
import { checkAction } from '../model/check';
import { compile, type CompiledRoute, type RouteTable } from '../model/compile';
import { expandActions, wrappedOf } from '../model/traits';
import { MOUNT, type ListedAction, type Source } from '../model/tree';
import { joinUrls } from '../routing/pattern';
import { mountChannel, type Mounted } from './trace';

/** How a branch behaves inside its host. */
export interface MountOptions<Req = IncomingMessage, Res = ServerResponse> {
  /** Behave as Express would: values are sent through `res.json`, and errors are forwarded as they were thrown. Default: `false`, but `true` in `toHandler`. */
  compat?: boolean;
  /** A request that matches no route falls through to the host, with no action run, no header set and its body unread. With `false`, the request gets Arbor's 404. Default: `true`. */
  fallthrough?: boolean;
  /** An error that no error handler takes is forwarded to `next(err)`, and Arbor doesn't log it. Without `compat` the error gains `status` and `statusCode`, though a `status` that is a word, such as `'fail'`, is left alone. Default: as `compat`. */
  forwardErrors?: boolean;
  /** Returns values to copy into `context` before any action runs. The function must be synchronous. Default: none. */
  context?(req: Req, res: Res): object;
  /** If this returns `false`, the request falls through to the host, whatever `fallthrough` says. The function must be synchronous. It is called at most once for a request, so it may choose at random. Default: always. */
  when?(req: Req): boolean;
  /** Built-in renderers send an ETag and answer 304, as `res.json()` does. Default: `false`, or with `compat` the app's setting. */
  etag?: boolean;
  /** Signs cookies in cookie-parser's format. In a list, the first secret signs and every secret verifies. Default: the secret of a mount around this one, or cookie-parser's. */
  cookieSecret?: string | readonly string[] | undefined;
  /** Letter case counts when a path is matched, as on `express.Router()`. Default: `false`. */
  caseSensitive?: boolean;
  /** A trailing slash counts when a path is matched, as on `express.Router()`. Default: `false`. */
  strict?: boolean;
  /** Called once for each error, before any error handler, whoever then sends the response. If this function fails, that failure is only logged. Default: none. */
  onError?(ex: ServerEx, bundle: Bundle): void;
}

/** The options of `createApp`. */
export interface AppOptions extends MountOptions {
  /** Actions for every request, before a route is chosen. They may change `req.url` and `req.method`. Default: none. */
  before?: readonly ListedAction[];
}

/** A compiled branch and its options. */
export interface Mount {
  table: RouteTable;
  options: AppOptions;
  rules: Rules;
  /** A 'branch' matches its own routes. The other kinds are the actions of a `toHandler` and of a `toMiddleware`. */
  kind: 'branch' | 'handler' | 'middleware';
  /** The branches that its `expressBranch`es hold, by route. Each is a mount of its own, as it was on Express. */
  inner: Map<CompiledRoute, Map<Source, Mount>>;
  /** Set on an inner mount: the mount around it, and the route of its `expressBranch` there. */
  outer: { mount: Mount; route: CompiledRoute } | undefined;
}

/** The types of the options that `toHandler` takes too. */
export const HANDLER_OPTIONS = {
  compat: 'boolean',
  forwardErrors: 'boolean',
  etag: 'boolean',
  context: 'function',
  when: 'function',
  onError: 'function',
  cookieSecret: 'string or array',
};
const OPTION_TYPES = { ...HANDLER_OPTIONS, fallthrough: 'boolean', caseSensitive: 'boolean', strict: 'boolean' };

/** The mount that a function serves, if it is one of ours. */
export function mountOf(value: unknown): Mount | undefined {
  return (value as { [MOUNT]?: Mount } | undefined)?.[MOUNT];
}

/** The settings that the calling function decides, whatever the user has given. */
type Forced = MountOptions & Partial<Pick<Mount, 'kind'>>;

/** Compiles a source. An app's own options hold unless `given` overrides them, and `forced` overrides both. */
export function createMount(caller: string, source: Source, given: AppOptions = {}, forced: Forced = {}): Mount {
  const { kind = 'branch', ...forcedOptions } = forced;
  checkOptions(caller, given, caller === 'createApp' ? { ...OPTION_TYPES, before: 'array' } : OPTION_TYPES);
  given.before?.forEach((action, index) => checkAction(action, `before[${index}]`, caller));
  const secrets = [given.cookieSecret ?? 'none given'].flat();
  if (secrets.length === 0 || !secrets.every((each) => typeof each === 'string' && each !== ''))
    throw badArgument(caller, '"cookieSecret" must be a string that is not empty, or a list of such strings.');
  const app = mountOf(source);
  const defined = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const options: AppOptions = { ...app?.options, ...defined, ...forcedOptions };
  // An app's own `before` may hold a guard, so the given actions are added to that list and never replace it.
  const before = [...expandActions(given.before), ...(app?.options.before ?? [])];
  options.before = before.length > 0 ? before : undefined;
  const mount = Object.assign(compileMount(source, options), { kind });
  // An app gave its warnings when it was made.
  if (!app) giveWarnings(mount);
  if (mountChannel.hasSubscribers)
    mountChannel.publish({ mount, routes: routesOf(mount), replaces: app } satisfies Mounted);
  if (caller !== 'createApp') warnIfNoRoutes(caller, mount);
  return mount;
}

/** Compiles a source with options that have been checked. */
export function compileMount(source: Source, options: AppOptions, outer?: Mount['outer']): Mount {
  const { caseSensitive, strict, compat, etag, onError } = options;
  const table = compile(source, { caseSensitive, strict }, outer?.route);
  const rules = compat ? expressRules : arborRules;
  const mount: Mount = { kind: 'branch', table, options, rules, inner: new Map(), outer };
  const inherited = { caseSensitive, strict, compat, etag, onError, forwardErrors: true };
  for (const route of table.expressBranches) {
    const branches = wrappedOf(route.actions.at(-1))!.branches;
    mount.inner.set(route, new Map(branches.map((each) => [each, compileMount(each, inherited, { mount, route })])));
  }
  return mount;
}

function giveWarnings({ table, inner }: Mount): void {
  for (const { log, message } of table.warnings) log.write('warn', [message]);
  for (const mounts of inner.values()) mounts.forEach(giveWarnings);
}

/** Warns of a branch that is mounted as if it were a guard. Its actions run only for its routes, and it has none. */
function warnIfNoRoutes(caller: string, { table: { root, routes }, options }: Mount): void {
  if (root.actions.length === 0 || routes.list().length > 0 || options.before || options.fallthrough === false) return;
  const fix = 'To run them for every request, write toMiddleware([...actions]).';
  root.log.write('warn', [`${caller}: this branch has no route, so its actions never run and guard nothing. ${fix}`]);
}

/** A url of a mount, prefixed with the urls of the `expressBranch`es around that mount. */
export function wholeUrl({ outer }: Mount, url: string): string {
  return outer ? wholeUrl(outer.mount, joinUrls(outer.route.base, url)) : url;
}

/** The routes of a mount, most specific first, with those of an inner branch in its place. */
export function routesOf(mount: Mount): (RouteLabel & { mount: Mount; route: CompiledRoute })[] {
  return mount.table.routes.list().flatMap((route) => {
    const inner = [...(mount.inner.get(route)?.values() ?? [])];
    const holdsOnlyBranches = inner.length > 0 && inner.length === wrappedOf(route.actions.at(-1))!.handlers.length;
    const own = { method: route.method, url: wholeUrl(mount, route.url), mount, route };
    return [...inner.flatMap(routesOf), ...(holdsOnlyBranches ? [] : [own])];
  });
}

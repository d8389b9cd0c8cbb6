// Checks the shape of branches and routes at set-up, so that a mistake fails at start and not on some later request.
import { METHODS } from 'node:http';
import { setupError, shown } from '../errors/setup-error';
import { checkUrl, joinUrls, parsePattern, type Pattern } from '../routing/pattern';
import { ALL } from '../routing/route-tree';
import { traitsOf } from './traits';
import { resolveTree, type BranchData, type RouteData } from './tree';

const BRANCH_KEYS = ['url', 'actions', 'routes', 'branches', 'renderers', 'errorHandlers', 'logger', 'autoHead'];
const ROUTE_KEYS = ['method', 'url', 'actions', 'logger', 'autoHead'];
const HANDLER_KEYS = ['contentType', 'action'];
const KNOWN_METHODS = new Set([...METHODS, ALL]);
const OLD_KEYS = new Map([
  ['handles', 'actions'],
  ['handle', 'action'],
]);
const CONTENT_TYPE = /^\s*(?:\*|\*\/\*|[\w.+-]+\/(?:\*|[\w!#$&^.+-]+))\s*(?:;.*)?$/;

const refuse = (where: string, problem: string): Error => setupError('ARBOR_BAD_TREE', where, problem);

/** Checks a branch's own keys, not its routes and branches, and returns its whole url. */
export function checkBranch(branch: BranchData, base: string): string {
  const where = `Branch ${describeUrl(base, branch?.url)}`;
  checkKeys(branch, BRANCH_KEYS, where);
  checkUrl(branch.url, where);
  const url = joinUrls(base, branch.url);
  parsePattern(url, where);
  checkInherited(branch, where);
  checkList(branch.routes, 'routes', where);
  checkList(branch.branches, 'branches', where);
  for (const key of ['renderers', 'errorHandlers'] as const) {
    checkList(branch[key], key, where).forEach((handler, index) => checkHandler(handler, `${where}, ${key}[${index}]`));
  }
  return url;
}

/** Checks a route, and returns its method and whole url. */
export function checkRoute(route: RouteData, base: string): { method: string; url: string; pattern: Pattern } {
  const method = typeof route?.method === 'string' ? route.method.toUpperCase() : '';
  const where = `Route ${method ? `${method} ` : ''}${describeUrl(base, route?.url)}`;
  checkKeys(route, ROUTE_KEYS, where);
  if (!KNOWN_METHODS.has(method)) {
    throw refuse(where, `method must be an HTTP method such as 'GET', or 'ALL', not ${shown(route.method)}.`);
  }
  checkUrl(route.url, where);
  checkInherited(route, where);
  const url = joinUrls(base, route.url);
  return { method, url, pattern: parsePattern(url, where) };
}

/** Checks a renderer or an error handler. */
export function checkHandler(given: unknown, where: string): void {
  const handler = resolveTree(given);
  checkKeys(handler, HANDLER_KEYS, where);
  const { contentType, action } = handler as Record<string, unknown>;
  if (typeof contentType !== 'string' || !CONTENT_TYPE.test(contentType)) {
    throw refuse(where, `contentType must look like 'text/html', 'text/*' or '*', not ${shown(contentType)}.`);
  }
  if (typeof action !== 'function') throw refuse(where, `action must be a function, not ${shown(action)}.`);
  if (action.length > 2)
    throw refuse(where, 'action takes a value and the bundle. Wrap error middleware in fromErrorMiddleware().');
}

/** Checks one action; `name` says which. */
export function checkAction(action: unknown, name: string, where: string): void {
  if (typeof action !== 'function') throw refuse(where, `${name} must be a function, not ${shown(action)}.`);
  if (action.length > 1 && !traitsOf(action).actions) {
    throw refuse(
      where,
      `${name} takes ${action.length} arguments, but an action takes one, the bundle. ` +
        'Wrap middleware in fromMiddleware() or fromExpress().',
    );
  }
}

function describeUrl(base: string, url: unknown): string {
  if (typeof url !== 'string') return base;
  return url.startsWith('/') ? joinUrls(base, url) : `"${url}" in ${base}`;
}

// An unknown key is never ignored: a misspelt "actions" would skip someone's auth check.
function checkKeys(value: unknown, known: string[], where: string): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || 'then' in value) {
    const fix =
      typeof value === 'function' ? ' Put an action in "actions", and an Express router in expressBranch().' : '';
    throw refuse(where, `expected an object with ${known.join(', ')}, not ${shown(value)}.${fix}`);
  }
  const unknown = Object.keys(value).filter((key) => !known.includes(key));
  const old = unknown.find((key) => OLD_KEYS.has(key));
  if (old) {
    throw setupError(
      'ARBOR_OLD_API',
      where,
      `"${old}" belongs to kequapp's older API. Rename it to "${OLD_KEYS.get(old)}", or import from 'arbor-express/kequapp'.`,
    );
  }
  if (unknown.length > 0) throw refuse(where, `unknown key "${unknown[0]}". Use one of: ${known.join(', ')}.`);
}

function checkList(list: unknown, key: string, where: string): unknown[] {
  if (list === undefined) return [];
  if (!Array.isArray(list)) throw refuse(where, `${key} must be an array, not ${shown(list)}. Write ${key}: [...].`);
  return [...list];
}

function checkInherited({ actions, logger, autoHead }: BranchData, where: string): void {
  checkList(actions, 'actions', where).forEach((action, index) => checkAction(action, `actions[${index}]`, where));
  if (autoHead !== undefined && typeof autoHead !== 'boolean') {
    throw refuse(where, `autoHead must be true or false, not ${shown(autoHead)}.`);
  }
  if (logger === undefined) return;
  const methods = Object(logger) === logger ? [logger.error, logger.warn, logger.info] : [logger];
  if (methods.some((method) => method !== undefined && typeof method !== 'function')) {
    throw refuse(
      where,
      'logger must be an object whose error, warn and info are functions. Use silentLogger for no output.',
    );
  }
}

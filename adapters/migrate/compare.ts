import { METHODS, validateHeaderName, validateHeaderValue } from 'node:http';
import type { InjectOptions } from '../../src/index';
import {
  checkOptions,
  setupError,
  toListener,
  toTestRequest,
  traces,
  type Target,
  type TestRequest,
  type Trace,
} from '../../src/internal';
import { Coverage } from './coverage';
import { diffBody } from './diff-body';
import { diffHeaders } from './diff-headers';
import { pathMatcher, type JsonPath } from './json-path';
import type { CompareOptions, CompareReport, CompareResult, Difference } from './report';
import { Side, type Answer } from './side';

const OPTION_TYPES = { ignoreHeaders: 'array', ignorePaths: 'array', timeout: 'number', onResult: 'function' };
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Sends each request to both apps, in order and in memory, and says what a client could tell apart. The requests really run. */
export async function compare(
  before: Target,
  after: Target,
  requests: readonly InjectOptions[],
  options: CompareOptions = {},
): Promise<CompareReport> {
  checkOptions('compare', options, OPTION_TYPES);
  const { ignoreHeaders = [], ignorePaths = [], timeout = 5000, onResult } = options;
  if (!(timeout > 0))
    throw setupError('ARBOR_BAD_ARGUMENT', 'compare', '"timeout" must be a positive number of milliseconds.');
  if (!Array.isArray(requests))
    throw setupError('ARBOR_BAD_ARGUMENT', 'compare', "the requests must be an array of inject's options.");
  // All are checked before any is sent, so that a typo doesn't leave half of the writes done.
  const prepared = requests.map((request, index) => prepare(`compare, request ${index + 1}`, request));
  const isIgnored = pathMatcher(ignorePaths);
  const listeners = [before, after].map((target) => toListener('compare', target));
  const [older, newer] = listeners.map((listener) => new Side(listener, Math.min(timeout, LONGEST_TIMER_MS)));

  const coverage = new Coverage();
  coverage.search(listeners[1]);
  let servedBy: CompareResult['servedBy'];
  const onTrace = (message: unknown): void => {
    const { req, mount, holder, route } = message as Trace;
    if (req !== newer.current) return;
    servedBy = holder;
    coverage.note(mount, route);
  };

  const results: CompareResult[] = [];
  traces.subscribe(onTrace);
  try {
    for (const [index, request] of prepared.entries()) {
      const was = await older.ask(request);
      servedBy = 'host';
      const is = await newer.ask(request);
      // Express hides a sub-app in a closure; it shows only on a request that it has answered.
      coverage.search((newer.current as { app?: unknown } | undefined)?.app);
      const differences = diff(was, is, ignoreHeaders, isIgnored);
      results.push({ request: requests[index], same: differences.length === 0, differences, servedBy });
      onResult?.(results[index], index);
    }
  } finally {
    traces.unsubscribe(onTrace);
  }
  return { ok: results.every(({ same }) => same), results, unreached: coverage.routes(true) };
}

function prepare(where: string, options: InjectOptions): TestRequest {
  const request = toTestRequest(where, options);
  try {
    if (request.body === null) throw new Error('body: null would leave the request open. Leave "body" out');
    if (!METHODS.includes(request.method)) throw new Error(`${request.method} is not an HTTP method`);
    for (const [name, value] of Object.entries(request.headers)) {
      validateHeaderName(name);
      validateHeaderValue(name, String(value));
    }
  } catch (error) {
    throw setupError('ARBOR_BAD_ARGUMENT', where, `${(error as Error).message}.`);
  }
  return request;
}

function diff(
  before: Answer | string,
  after: Answer | string,
  ignoreHeaders: readonly string[],
  isIgnored: (path: JsonPath) => boolean,
): Difference[] {
  if (typeof before === 'string' || typeof after === 'string') {
    const [was, is] = [before, after].map((answer) =>
      typeof answer === 'string' ? answer : `Status ${answer.status}`,
    );
    return [{ kind: 'response', path: 'response', before: was, after: is }];
  }
  const status: Difference[] =
    before.status === after.status
      ? []
      : [{ kind: 'status', path: 'status', before: before.status, after: after.status }];
  return [...status, ...diffHeaders(before, after, ignoreHeaders), ...diffBody(before, after, isIgnored)];
}

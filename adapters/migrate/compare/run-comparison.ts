// The loop that the `compare` function and `compare --requests` share: send a request to each side, then diff.
import { METHODS, validateHeaderName, validateHeaderValue } from 'node:http';
import type { InjectOptions } from '../../../src/index';
import { badArgument, toTestRequest } from '../../../src/internal';
import { diffAnswers, ignoredBy } from './diff/answers';
import type { CompareOptions, CompareResult } from './report';
import type { Recorded } from './requests/recorded';
import { Client } from './sides/client';
import { isUrl } from './sides/url-side';
import type { Side, TestRequest, WholeRequest } from '../app/side';
import { checkTimeout } from '../terminal/timeout';
import { whyUnproven } from './unproven';

// As in `localhost:3000/a`, `shop.example/a` and `ws://shop.example`, but not in `favicon.ico`.
const STARTS_WITH_HOST = /^\s*(?:[^/?#]*:|[^/?#]+\.[^/?#]+\/|localhost(?:[/?#]|$))/i;

/** The old app, the new one, and any more copies of the old. */
export type Sides = readonly [before: Side, after: Side, ...baselines: Side[]];

/** The function's options, and those that only the command has. */
export interface ComparisonOptions extends CompareOptions {
  skips?(method: string): boolean;
  namesRoutes?: boolean;
  /** Told of each header that is sent or received. */
  onHeader?(name: string, value: unknown): void;
}

/** Checks every request before any is sent, so that a typo doesn't leave half of the writes done. */
export function prepareAll(recorded: readonly Recorded[]): [Recorded, TestRequest][] {
  return recorded.map((each, index) => [each, prepare(`compare, request ${index + 1}`, each.request)]);
}

/** Sends each request to every side, in order. */
export async function runComparison(
  sides: Sides,
  requests: [Recorded, TestRequest][],
  options: ComparisonOptions,
): Promise<CompareResult[]> {
  const ignored = ignoredBy(options);
  const timeout = checkTimeout(options.timeout);
  const [older, newer, ...baselines] = sides.map((side) => new Client(side, timeout, options.onHeader));

  async function compareOne(recorded: Recorded, request: WholeRequest): Promise<Omit<CompareResult, 'request'>> {
    const olds = [(await older.ask(request, recorded)).answer];
    const { answer, servedBy, route } = await newer.ask(request, recorded);
    // Last, so that a clock which has moved on for the new side has moved for these too.
    for (const baseline of baselines) olds.push((await baseline.ask(request, recorded)).answer);
    const { differences, noise } = diffAnswers(olds, answer, ignored);
    const isAlike = differences.length === 0 && typeof answer !== 'string';
    const unproven = isAlike ? whyUnproven(recorded, request, answer) : undefined;
    return {
      same: isAlike && !unproven,
      differences,
      servedBy,
      ...(unproven && { unproven }),
      ...(route && options.namesRoutes && { route }),
      ...(baselines.length > 0 && { noise }),
    };
  }

  const results: CompareResult[] = [];
  for (const [recorded, prepared] of requests) {
    const outcome = options.skips?.(prepared.method)
      ? { same: false, differences: [], servedBy: 'unknown' as const, skipped: true }
      : await compareOne(recorded, { ...prepared, body: (await prepared.body) ?? undefined });
    const result = { request: recorded.request, ...outcome };
    options.onResult?.(result, results.length);
    results.push(result);
  }
  return results;
}

function prepare(where: string, options: InjectOptions): TestRequest {
  const request = toTestRequest(where, options);
  try {
    if (STARTS_WITH_HOST.test(options.url ?? '') && !isUrl(options.url ?? ''))
      throw new Error(`${options.url} would be sent as a path. Start it with http:// or https://, or with a slash`);
    if (request.body === null) throw new Error('body: null would leave the request open. Leave "body" out');
    if (!METHODS.includes(request.method)) throw new Error(`${request.method} is not an HTTP method`);
    for (const [name, value] of Object.entries(request.headers)) {
      validateHeaderName(name);
      validateHeaderValue(name, String(value));
    }
  } catch (error) {
    throw badArgument(where, `${(error as Error).message}.`);
  }
  return request;
}

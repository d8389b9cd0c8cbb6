// The public `compare` function, for use in a project's own tests.
import type { InjectOptions } from '../../../src/index';
import { badArgument, checkOptions, toListener } from '../../../src/internal';
import type { Target } from '../app/target';
import type { CompareOptions, CompareReport } from './report';
import { prepareAll, runComparison } from './run-comparison';
import { MemorySide } from '../app/memory-side';

const OPTION_TYPES = { ignoreHeaders: 'array', ignorePaths: 'array', timeout: 'number', onResult: 'function' };

/**
 * Sends each request to both apps, in order and in memory, and says what a client could tell apart. The requests really run.
 * @example
 * const { ok, results } = await compare(express(), express(), [{ url: '/orders/7' }]);
 */
export async function compare(
  before: Target,
  after: Target,
  requests: readonly InjectOptions[],
  options: CompareOptions = {},
): Promise<CompareReport> {
  checkOptions('compare', options, OPTION_TYPES);
  if (!Array.isArray(requests)) {
    throw badArgument('compare', "the requests must be an array of inject's options.");
  }
  const prepared = prepareAll(requests.map((request) => ({ request })));
  const [older, newer] = [before, after].map((target) => {
    const listener = toListener('compare', target);
    return new MemorySide(listener, [listener, target]);
  });
  const results = await runComparison([older, newer], prepared, options);
  return { ok: results.every(({ same }) => same), results, unreached: await newer.unreached() };
}

// Compares the old and new responses to one request. A difference that also shows between runs of the old app is
// "noise", and is not counted as a change.
import type { CompareOptions, Difference } from '../report';
import type { HttpAnswer } from '../../app/side';
import { diffBody } from './body';
import { diffHeaders } from './headers';
import { pathMatcher, type JsonPath } from './json-path';

/** What a comparison leaves out. */
export interface Ignored {
  headers: readonly string[];
  isPath(path: JsonPath): boolean;
}

/** Reads the ignored headers and JSON paths from a comparison's options. */
export function ignoredBy({
  ignoreHeaders = [],
  ignorePaths = [],
}: Pick<CompareOptions, 'ignoreHeaders' | 'ignorePaths'>): Ignored {
  return { headers: ignoreHeaders, isPath: pathMatcher(ignorePaths) };
}

/** What differs, and the places that were left out because the old runs differ there too. */
export interface Comparison {
  differences: Difference[];
  noise: Pick<Difference, 'kind' | 'path'>[];
}

/**
 * Returns every difference that a client could notice. `olds` has the old side's response, then those of its baselines.
 * A string stands for a response that never came. Noise is learnt per request, because `$.id` may be random at only one
 * url.
 */
export function diffAnswers(olds: (HttpAnswer | string)[], after: HttpAnswer | string, ignored: Ignored): Comparison {
  const [first, ...baselines] = olds;
  const unsteady = baselines.flatMap((baseline) => diffOutcome(first, baseline)).slice(0, 1);
  // Where old runs give different answers altogether, the new one is held against those of its own kind.
  const alike = olds.filter((old) => diffOutcome(old, after).length === 0);
  const [before = first] = alike;
  const own = unsteady.map((difference) => ({ ...difference, path: `${difference.path} of the baseline` }));
  const outcome = diffOutcome(first, after);
  if (typeof before === 'string' || typeof after === 'string') return { differences: [...outcome, ...own], noise: [] };

  const runs = (alike.length > 0 ? alike : unsteady.length > 0 ? [before] : olds) as HttpAnswer[];
  const findings = [...diffHeaders(runs, after, ignored.headers), ...diffBody(runs, after, ignored.isPath)];
  const differences = findings.filter(({ verdict }) => verdict === 'differs').map(({ verdict, ...rest }) => rest);
  const noise = findings.filter(({ verdict }) => verdict === 'noise').map(({ kind, path }) => ({ kind, path }));
  return { differences: [...outcome, ...differences, ...own], noise };
}

/** Compares the status, and whether the response came and ended. A missing response always counts as a difference. */
export function diffOutcome(before: HttpAnswer | string, after: HttpAnswer | string): Difference[] {
  if (typeof before !== 'string' && typeof after !== 'string' && !before.isOpen === !after.isOpen) {
    return before.status === after.status
      ? []
      : [{ kind: 'status', path: 'status', before: before.status, after: after.status }];
  }
  const [was, is] = [before, after].map((answer) =>
    typeof answer === 'string' ? answer : `Status ${answer.status}${answer.isOpen ? ', not ended' : ''}`,
  );
  return [{ kind: 'response', path: 'response', before: was, after: is }];
}

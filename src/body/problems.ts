// What is told of a body that failed its checks. A client chooses how many problems there are, and how long their names.
import { define } from '../errors/define';
import { Ex, type ServerEx } from '../errors/ex';
import { MAX_PROBLEM_LENGTH, MAX_PROBLEMS } from './limits';
import type { Normalized } from './normalize';
import type { BodyErrors } from './options';

const MORE = `and more problems than these ${MAX_PROBLEMS}`;

function shortened(text: string): string {
  if (text.length <= MAX_PROBLEM_LENGTH) return text;
  return `${text.slice(0, MAX_PROBLEM_LENGTH - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

function firstProblems({ errors }: Normalized): { problems: string[][]; hasMore: boolean } {
  const names = Object.keys(errors);
  const problems = names.slice(0, MAX_PROBLEMS).map((name) => [shortened(name), shortened(String(errors[name]))]);
  return { problems, hasMore: names.length > MAX_PROBLEMS };
}

/** The `errors` of `throws: false`. */
export function reported(normalized: Normalized): BodyErrors {
  const { problems, hasMore } = firstProblems(normalized);
  return { ...(hasMore && { body: `has more problems than these ${MAX_PROBLEMS}` }), ...Object.fromEntries(problems) };
}

/** The 422 for failed rules. */
export function invalidBody(normalized: Normalized): ServerEx {
  const { problems, hasMore } = firstProblems(normalized);
  const { body, verdict, separator = ' ' } = normalized;
  const listed = [...problems.map((problem) => problem.join(separator)), ...(hasMore ? [MORE] : [])];
  const errors = Object.fromEntries(problems);
  const ex = Ex.UnprocessableContent(verdict ? shortened(verdict) : listed.join(', '), { cause: errors });
  // Not enumerable: a body may hold a password, and `info` is often logged or sent whole.
  define(ex.info, 'errors', errors, false);
  define(ex.info, 'body', body, false);
  return ex;
}

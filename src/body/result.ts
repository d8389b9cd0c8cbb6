// What getBody gives once the checks have run. A client chooses how many problems there are, and how long their names.
import { define } from '../errors/define';
import { Ex } from '../errors/ex';
import { hasFields } from './fields';
import { MAX_PROBLEM_LENGTH, MAX_PROBLEMS } from './limits';
import type { Normalized } from './normalize';

/** The body, or the 422 for its problems. Without `throws`, either one as a `BodyResult`. */
export function resultOf(
  { body, errors: all, verdict, separator = ' ' }: Normalized,
  { throws }: { throws: boolean },
): unknown {
  const names = Object.keys(all);
  if (names.length === 0) return throws ? body : { ...(hasFields(body) ? body : {}), ok: true, body, data: body };

  const problems = names.slice(0, MAX_PROBLEMS).map((name) => [shortened(name), shortened(String(all[name]))]);
  const errors = Object.fromEntries(problems);
  const more = names.length > MAX_PROBLEMS && `more problems than these ${MAX_PROBLEMS}`;
  if (!throws) return { ok: false, errors: { ...(more && { body: `has ${more}` }), ...errors } };

  const listed = [...problems.map((problem) => problem.join(separator)), ...(more ? [`and ${more}`] : [])];
  const ex = Ex.UnprocessableContent(verdict ? shortened(verdict) : listed.join(', '), { cause: errors });
  // Not enumerable: a body may hold a password, and `info` is often logged or sent whole.
  define(ex.info, 'errors', errors, false);
  define(ex.info, 'body', body, false);
  throw ex;
}

function shortened(text: string): string {
  if (text.length <= MAX_PROBLEM_LENGTH) return text;
  return `${text.slice(0, MAX_PROBLEM_LENGTH - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

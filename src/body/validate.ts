import { Ex, type ServerEx } from '../errors/ex';
import { getField, hasFields, setField, type Fields } from './fields';
import type { Normalized } from './normalize';
import type { GetBodyOptions } from './options';

/** Runs the validators, and adds what they find to `errors`. */
export async function runValidators(
  normalized: Normalized,
  validate: NonNullable<GetBodyOptions['validate']>,
): Promise<void> {
  const { body, errors, absent } = normalized;
  const record = (name: string, verdict: unknown): void => {
    if (verdict) setField(errors, name, typeof verdict === 'string' ? verdict : 'is invalid');
  };

  if (typeof validate === 'function') {
    // It may count on required fields being there.
    if (Object.keys(errors).length > 0) return;
    const verdict = await validate(body as Fields);
    const whole = verdict instanceof Error ? verdict.message : verdict;
    if (hasFields(whole)) {
      for (const [name, problem] of Object.entries(whole)) record(name, problem);
    } else {
      record('body', whole);
      normalized.message = errors.body;
    }
    return;
  }

  for (const name of Object.keys(validate)) {
    const value = getField(body as Fields, name);
    if (value == null || absent.includes(name) || Object.hasOwn(errors, name)) continue;
    const verdict = validate[name]?.(value, body as Fields);
    if (verdict) record(name, await verdict);
  }
}

/** The 422 for failed rules. */
export function invalidBody({ errors, message }: Normalized): ServerEx {
  const problems = Object.entries(errors).map(([name, problem]) => `${name} ${problem}`);
  return Ex.UnprocessableContent(message ?? problems.join(', '), { cause: errors });
}

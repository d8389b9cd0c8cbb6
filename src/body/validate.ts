import { Ex, type ServerEx } from '../errors/ex';
import { getField, hasFields, setField, type Fields } from './fields';
import type { Normalized } from './normalize';
import type { BodyErrors, GetBodyOptions } from './options';

/** Runs the validators, and adds what they find to `errors`. */
export async function runValidators({ body, errors, absent }: Normalized, validate: NonNullable<GetBodyOptions['validate']>): Promise<void> {
  const record = (name: string, verdict: unknown): void => {
    if (verdict) setField(errors, name, typeof verdict === 'string' ? verdict : 'is invalid');
  };

  if (typeof validate === 'function') {
    // It may count on required fields being there.
    if (Object.keys(errors).length > 0) return;
    const verdict = await validate(body as Fields);
    if (verdict instanceof Error) record('body', verdict.message);
    else if (hasFields(verdict)) for (const [name, problem] of Object.entries(verdict)) record(name, problem);
    else record('body', verdict);
    return;
  }

  for (const name of Object.keys(validate)) {
    const value = getField(body as Fields, name);
    if (value == null || absent.includes(name) || Object.hasOwn(errors, name)) continue;
    const verdict = validate[name]?.(value, body as Fields);
    if (verdict) record(name, await verdict);
  }
}

/** The 422 for failed rules. The text of a whole-body validator is its message. */
export function invalidBody(errors: BodyErrors, normalized: Normalized): ServerEx {
  const isWhole = (name: string): boolean => name === 'body' && errors.body !== 'is required'
    && !(hasFields(normalized.body) && Object.hasOwn(normalized.body, 'body'));
  const problems = Object.entries(errors).map(([name, problem]) => (isWhole(name) ? problem : `${name} ${problem}`));
  return Ex.UnprocessableContent(problems.join(', '), { cause: errors });
}

import { getField, hasFields, setField, type Fields } from './fields';
import type { Normalized } from './normalize';
import type { BodyErrors, GetBodyOptions } from './options';

/** Runs the validators in turn, and adds what they find to `errors`. */
export async function runValidators(
  normalized: Normalized,
  validate: NonNullable<GetBodyOptions['validate']>,
): Promise<void> {
  const { errors, absent } = normalized;
  const body = normalized.body as Fields;
  if (typeof validate !== 'function') {
    for (const name of Object.keys(validate)) {
      const value = getField(body, name);
      if (value == null || absent.includes(name) || Object.hasOwn(errors, name)) continue;
      record(errors, name, await validate[name]?.(value, body));
    }
    return;
  }
  // A validator of the whole body may count on required fields being there.
  if (Object.keys(errors).length > 0) return;
  const verdict = await validate(body);
  const whole = verdict instanceof Error ? verdict.message : verdict;
  if (hasFields(whole)) return Object.entries(whole).forEach(([name, problem]) => record(errors, name, problem));
  record(errors, 'body', whole);
  normalized.verdict = errors.body;
}

function record(errors: BodyErrors, name: string, verdict: unknown): void {
  if (verdict) setField(errors, name, typeof verdict === 'string' ? verdict : 'is invalid');
}

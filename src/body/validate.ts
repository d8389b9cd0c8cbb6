import { isThenable } from '../errors/may-go-unawaited';
import { getField, hasFields, setField, type Fields } from './fields';
import type { Normalized } from './normalize';
import type { BodyErrors, BodyValidator, FieldValidators, GetBodyOptions, ParsedBody } from './options';

/** Runs the validators in turn, and adds what they find to `errors`. It returns a promise if there is one to wait for. */
export function runValidators(
  normalized: Normalized,
  validate: NonNullable<GetBodyOptions['validate']>,
): Promise<void> | undefined {
  return typeof validate === 'function'
    ? validateWhole(normalized, validate)
    : validateFields(normalized, validate, Object.keys(validate));
}

async function validateWhole(normalized: Normalized, validate: BodyValidator<Fields>): Promise<void> {
  const { body, errors } = normalized;
  // It may count on required fields being there.
  if (Object.keys(errors).length > 0) return;
  const verdict = await validate(body as Fields);
  const whole = verdict instanceof Error ? verdict.message : verdict;
  if (hasFields(whole)) {
    for (const [name, problem] of Object.entries(whole)) record(errors, name, problem);
  } else {
    record(errors, 'body', whole);
    normalized.verdict = errors.body;
  }
}

function validateFields(
  normalized: Normalized,
  validate: FieldValidators<Record<string, ParsedBody>>,
  names: string[],
): Promise<void> | undefined {
  const { body, errors, absent } = normalized;
  for (const name of names) {
    const value = getField(body as Fields, name);
    if (value == null || absent.includes(name) || Object.hasOwn(errors, name)) continue;
    const verdict = validate[name]?.(value, body as Fields);
    if (isThenable(verdict)) {
      return Promise.resolve(verdict).then((settled) => {
        record(errors, name, settled);
        return validateFields(normalized, validate, names.slice(names.indexOf(name) + 1));
      });
    }
    record(errors, name, verdict);
  }
  return undefined;
}

function record(errors: BodyErrors, name: string, verdict: unknown): void {
  if (verdict) setField(errors, name, typeof verdict === 'string' ? verdict : 'is invalid');
}

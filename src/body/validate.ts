// Checks a parsed body with a schema or with the user's validators, and turns the problems into a 422.
import { define } from '../errors/define';
import { Ex } from '../errors/ex';
import { isThenable } from '../errors/promises';
import { badArgument } from '../errors/setup-error';
import { getField, hasFields, setField, type Fields } from './fields';
import { MAX_PROBLEM_LENGTH, MAX_PROBLEMS } from './limits';
import type { Normalized } from './normalize';
import type { BodyErrors, BodyValidator, FieldValidators, GetBodyOptions } from './options';

/** One problem that a schema found. */
interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type Result<Output> = { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

/** A schema of any library that follows Standard Schema, such as zod or valibot. */
export interface StandardSchema<Output = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => Result<Output> | Promise<Result<Output>>;
  };
}

/** Whether a value follows Standard Schema. */
export const isSchema = (value: unknown): value is StandardSchema =>
  typeof (value as Partial<StandardSchema> | null | undefined)?.['~standard']?.validate === 'function';

/** Refuses a schema in a place where it would check nothing. */
export function checkSchemaOptions({ schema, validate, raw }: GetBodyOptions): void {
  const isMisplaced = (each: unknown): boolean => (typeof each === 'object' && each !== null) || isSchema(each);
  if (validate && (isSchema(validate) || (typeof validate === 'object' && Object.values(validate).some(isMisplaced))))
    throw badArgument('getBody', '"validate" takes functions. Pass a schema of the whole body as "schema".');
  if (schema === undefined) return;
  if (!isSchema(schema))
    throw badArgument('getBody', '"schema" must be a Standard Schema, such as one from zod 3.24 or later.');
  if (raw)
    throw badArgument('getBody', '"raw" gives bytes, which "schema" would not check. Call getBody once for each.');
}

/** Replaces the body by a schema's output, or adds the schema's issues to `errors`, below `prefix` if there is one. */
export async function applySchema(
  normalized: Normalized,
  schema: StandardSchema,
  prefix: string[] = [],
): Promise<void> {
  const result = await schema['~standard'].validate(normalized.body);
  if (!result.issues) return void (normalized.body = result.value);

  const { errors } = normalized;
  let count = 0;
  for (const { message, path = [] } of result.issues.length > 0 ? result.issues : [{ message: 'is invalid' }]) {
    const name =
      [...prefix, ...path].map((step) => String(typeof step === 'object' ? step.key : step)).join('.') || 'body';
    if (Object.hasOwn(errors, name)) continue;
    setField(errors, name, message);
    // One past the limit shows that there are more.
    if (++count > MAX_PROBLEMS) break;
  }
  normalized.separator = ': ';
}

/**
 * Checks any value with a Standard Schema. It gives the schema's output, or throws the 422 that `getBody` does.
 * @example
 * const Paging = z.object({ page: z.coerce.number().default(1) });
 * createAction(async ({ query }) => (await validate(Paging, query)).page);
 */
export async function validate<Output>(schema: StandardSchema<Output>, value: unknown): Promise<Output> {
  if (!isSchema(schema))
    throw badArgument('validate', 'expected a Standard Schema first, such as one from zod 3.24 or later.');
  const checked: Normalized = { body: value, errors: {}, absent: [] };
  await applySchema(checked, schema);
  return resultOf(checked, { throws: true }) as Output;
}

/** Runs a validator of the whole body, and adds what it finds to `errors`. */
export async function validateWhole(normalized: Normalized, validate: BodyValidator<Fields>): Promise<void> {
  const { body, errors } = normalized;
  // It may count on required fields being there.
  if (Object.keys(errors).length > 0) return;
  const verdict = await validate(body as Fields);
  const whole = verdict instanceof Error ? verdict.message : verdict;
  if (hasFields(whole)) return Object.entries(whole).forEach(([name, problem]) => record(errors, name, problem));
  record(errors, 'body', whole);
  normalized.verdict = errors.body;
}

/** Runs the validators of fields in turn, and adds what they find to `errors`. It gives a promise only if one of them does, which gains 4%. */
export function validateFields(
  normalized: Normalized,
  validate: FieldValidators<Fields>,
  names = Object.keys(validate),
): Promise<void> | void {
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
}

function record(errors: BodyErrors, name: string, verdict: unknown): void {
  if (verdict) setField(errors, name, typeof verdict === 'string' ? verdict : 'is invalid');
}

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

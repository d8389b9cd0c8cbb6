// Checks a parsed body with a schema or with the user's validators, and turns the problems into a 422.
import { define } from '../errors/define';
import { Ex } from '../errors/ex';
import { badArgument } from '../errors/setup-error';
import { getField, hasFields, setField, type Fields } from './fields';
import { MAX_PROBLEM_LENGTH, MAX_PROBLEMS } from './limits';
import type { BodyErrors, GetBodyOptions } from './options';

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

/** Rejects options that put a schema where it would check nothing. */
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

/** Runs a schema, and adds its issues to `errors` under `prefix`. The result holds the output, or else the input. */
export async function applySchema(
  schema: StandardSchema,
  value: unknown,
  errors: BodyErrors,
  prefix: string[] = [],
): Promise<{ value: unknown }> {
  const result = await schema['~standard'].validate(value);
  if (!result.issues) return { value: result.value };

  let count = 0;
  for (const { message, path = [] } of result.issues.length > 0 ? result.issues : [{ message: 'is invalid' }]) {
    const name =
      [...prefix, ...path].map((step) => String(typeof step === 'object' ? step.key : step)).join('.') || 'body';
    if (Object.hasOwn(errors, name)) continue;
    setField(errors, name, message);
    // Collect one more than the limit, so that the 422 can say that there are more.
    if (++count > MAX_PROBLEMS) break;
  }
  return { value };
}

/**
 * Validates any value with a Standard Schema. Returns the schema's output, or throws the same 422 as `getBody`.
 * @example
 * const Paging = z.object({ page: z.coerce.number().default(1) });
 * createAction(async ({ query }) => (await validate(Paging, query)).page);
 */
export async function validate<Output>(schema: StandardSchema<Output>, value: unknown): Promise<Output> {
  if (!isSchema(schema))
    throw badArgument('validate', 'expected a Standard Schema first, such as one from zod 3.24 or later.');
  const errors: BodyErrors = {};
  return resultOf((await applySchema(schema, value, errors)).value, errors) as Output;
}

/** Runs the `validate` option and adds its findings to `errors`. Returns the text of a failed whole-body validator. */
export async function applyValidators(
  validate: NonNullable<GetBodyOptions['validate']>,
  body: Fields,
  errors: BodyErrors,
  absent: string[],
): Promise<string | undefined> {
  if (typeof validate === 'object') {
    for (const name of Object.keys(validate)) {
      const value = getField(body, name);
      if (value == null || absent.includes(name) || Object.hasOwn(errors, name)) continue;
      addError(errors, name, await validate[name]?.(value, body));
    }
    return;
  }
  // A whole-body validator may assume that the required fields are present.
  if (Object.keys(errors).length > 0) return;
  const verdict = await validate(body);
  if (verdict instanceof Error || !hasFields(verdict)) {
    addError(errors, 'body', verdict instanceof Error ? verdict.message : verdict);
    return errors.body;
  }
  for (const [name, problem] of Object.entries(verdict)) addError(errors, name, problem);
}

function addError(errors: BodyErrors, name: string, verdict: unknown): void {
  if (verdict) setField(errors, name, typeof verdict === 'string' ? verdict : 'is invalid');
}

/**
 * Returns the body, or throws a 422 for its errors. With `throws: false`, returns either outcome as a `BodyResult`.
 * Unless a `message` is given, the 422 lists each field and its problem, joined by `separator`.
 */
export function resultOf(
  body: unknown,
  allErrors: BodyErrors,
  { throws = true, separator = ': ', message = '' } = {},
): unknown {
  const names = Object.keys(allErrors);
  if (names.length === 0) return throws ? body : { ...(hasFields(body) ? body : {}), ok: true, body, data: body };

  const problems = names.slice(0, MAX_PROBLEMS).map((name) => [truncate(name), truncate(String(allErrors[name]))]);
  const errors = Object.fromEntries(problems);
  const more = names.length > MAX_PROBLEMS && `more problems than these ${MAX_PROBLEMS}`;
  if (!throws) return { ok: false, errors: { ...(more && { body: `has ${more}` }), ...errors } };

  const listed = [...problems.map((problem) => problem.join(separator)), ...(more ? [`and ${more}`] : [])];
  const ex = Ex.UnprocessableContent(message ? truncate(message) : listed.join(', '), { cause: errors });
  // Not enumerable: a body may hold a password, and `info` is often logged or sent whole.
  define(ex.info, 'errors', errors, false);
  define(ex.info, 'body', body, false);
  throw ex;
}

function truncate(text: string): string {
  if (text.length <= MAX_PROBLEM_LENGTH) return text;
  return `${text.slice(0, MAX_PROBLEM_LENGTH - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

import { badArgument } from '../errors/setup-error';
import { setField } from './fields';
import { MAX_PROBLEMS } from './limits';
import type { Normalized } from './normalize';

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

const isSchema = (value: unknown): value is StandardSchema =>
  typeof (value as Partial<StandardSchema> | null | undefined)?.['~standard']?.validate === 'function';

const refuse = (problem: string): Error => badArgument('getBody', problem);

function holdsSchema(validate: Record<string, unknown>): boolean {
  if (isSchema(validate)) return true;
  if (typeof validate !== 'object') return false;
  for (const name of Object.keys(validate)) {
    const each = validate[name];
    if (each && (typeof each === 'object' || isSchema(each))) return true;
  }
  return false;
}

/** Refuses a schema in a place where it would check nothing. */
export function checkSchemaOptions({
  schema,
  validate,
  raw,
}: {
  schema?: unknown;
  validate?: unknown;
  raw?: boolean;
}): void {
  if (validate && holdsSchema(validate as Record<string, unknown>)) {
    throw refuse('"validate" takes functions. Pass a schema of the whole body as "schema".');
  }
  if (schema === undefined) return;
  if (!isSchema(schema)) throw refuse('"schema" must be a Standard Schema, such as one from zod 3.24 or later.');
  if (raw) throw refuse('"raw" gives bytes, which "schema" would not check. Call getBody once for each.');
}

/** Replaces the body by a schema's output, or adds the schema's issues to `errors`. */
export async function applySchema(normalized: Normalized, schema: StandardSchema): Promise<void> {
  const result = await schema['~standard'].validate(normalized.body);
  if (!result.issues) return void (normalized.body = result.value);

  const { errors } = normalized;
  let count = 0;
  for (const { message, path = [] } of result.issues.length > 0 ? result.issues : [{ message: 'is invalid' }]) {
    const name = Array.from(path, (step) => String(typeof step === 'object' ? step.key : step)).join('.') || 'body';
    if (Object.hasOwn(errors, name)) continue;
    setField(errors, name, message);
    // One past the limit shows that there are more.
    if (++count > MAX_PROBLEMS) break;
  }
  normalized.separator = ': ';
}

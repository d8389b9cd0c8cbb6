import { badArgument } from '../errors/setup-error';
import { setField } from './fields';
import { MAX_PROBLEMS } from './limits';
import type { Normalized } from './normalize';
import type { GetBodyOptions } from './options';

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

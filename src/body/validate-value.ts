import { badArgument } from '../errors/setup-error';
import type { Normalized } from './normalize';
import { resultOf } from './result';
import { applySchema, isSchema, type StandardSchema } from './schema';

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

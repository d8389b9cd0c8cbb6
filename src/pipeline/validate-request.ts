import { addFiles, type Fields } from '../body/fields';
import type { BodyErrors } from '../body/options';
import { applySchema, isSchema, resultOf, type StandardSchema } from '../body/validate';
import { badArgument, checkOptions } from '../errors/setup-error';
import { mediaType } from '../http/header-values';
import type { Bundle } from '../model/bundle';
import type { Guard } from '../model/inline-types';
import { createGuard } from './guard';

/** The options of `validateRequest`. */
export interface ValidateRequestOptions {
  /** The most bytes of body to accept, as for `getBody`. Default: 1e6. */
  maxPayloadSize?: number;
}

// The schemas get copies, since a schema that has nothing to change may return its input.
const READERS = {
  params: ({ params }: Bundle) => ({ ...params }),
  query: ({ query }: Bundle) => ({ ...query }),
  headers: ({ req }: Bundle) => ({ ...req.headers }),
  async body({ req, getBody }: Bundle, options: ValidateRequestOptions): Promise<unknown> {
    const asSent = { ...options, skipNormalize: true };
    if (!mediaType(req.headers?.['content-type'] ?? '').startsWith('multipart/')) return getBody(asSent);
    const [fields, files] = await getBody<Fields>({ ...asSent, multipart: true });
    addFiles(fields, files);
    return fields;
  },
};

// TypeScript defers a generic call that plainly returns a function, and the next inline action would miss its types.
type GuardOf<Outputs> = Outputs extends unknown ? Guard<Outputs> : never;

/**
 * A guard that checks parts of the request with Standard Schemas, and puts each output in `context` under the same name.
 * @example
 * const ById = z.object({ id: z.coerce.number() });
 * route.get('/:id', validateRequest({ params: ById }), ({ context }) => context.params.id + 1);
 */
export function validateRequest<Outputs extends object>(
  schemas: { [Part in keyof Outputs]: Part extends keyof typeof READERS ? StandardSchema<Outputs[Part]> : never },
  options: ValidateRequestOptions = {},
): GuardOf<Outputs> {
  checkOptions('validateRequest', schemas, Object.fromEntries(Object.keys(READERS).map((part) => [part, 'anything'])));
  checkOptions('validateRequest', options, { maxPayloadSize: 'number' });
  const parts = Object.entries(schemas).map(([part, schema]) => {
    if (isSchema(schema)) return [part as keyof typeof READERS, schema] as const;
    throw badArgument('validateRequest', `"${part}" must be a Standard Schema, such as one from zod 3.24 or later.`);
  });

  return createGuard(async function validateRequest(bundle) {
    const outputs: Fields = {};
    const errors: BodyErrors = {};
    for (const [part, schema] of parts)
      outputs[part] = (await applySchema(schema, await READERS[part](bundle, options), errors, [part])).value;
    Object.assign(bundle.context, resultOf(outputs, errors));
  }) as GuardOf<Outputs>;
}

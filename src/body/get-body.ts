import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ServerEx } from '../errors/ex';
import { mayGoUnawaited } from '../errors/may-go-unawaited';
import { checkOptions, setupError } from '../errors/setup-error';
import { isAbort } from './byte-reader';
import { hasFields } from './fields';
import { DEFAULT_MAX_BYTES } from './limits';
import { normalize, type Normalized } from './normalize';
import type { FilePart, GetBody, GetBodyOptions } from './options';
import { RequestBody } from './request-body';
import { invalidBody, runValidators } from './validate';

const OPTION_TYPES = {
  raw: 'boolean',
  multipart: 'boolean',
  skipNormalize: 'boolean',
  trim: 'boolean',
  throws: 'boolean',
  arrays: 'array',
  required: 'array',
  numbers: 'array',
  booleans: 'array',
  validate: 'object or function',
  maxPayloadSize: 'number',
};

/** The `getBody` of a request. Nothing is read until it is called. */
export function createGetBody(req: IncomingMessage, res: ServerResponse): GetBody {
  return ((options: GetBodyOptions = {}) => mayGoUnawaited(getBody(req, res, options))) as GetBody;
}

async function getBody(req: IncomingMessage, res: ServerResponse, options: GetBodyOptions): Promise<unknown> {
  checkOptions('getBody', options, OPTION_TYPES);
  const { maxPayloadSize: limit = DEFAULT_MAX_BYTES, multipart = false, throws = true } = options;
  if (!(limit >= 0))
    throw setupError('ARBOR_BAD_ARGUMENT', 'getBody', `"maxPayloadSize" must be a count of bytes, not ${limit}.`);
  const source = RequestBody.of(req, res);

  if (options.raw) return multipart ? source.rawParts(limit) : source.raw(limit);

  let files: FilePart[] = [];
  let normalized: Normalized;
  try {
    const parsed = await source.parsed(limit, multipart);
    files = parsed.files;
    normalized = options.skipNormalize
      ? { body: parsed.value, errors: {}, absent: [] }
      : normalize(parsed.value, options);
  } catch (error) {
    const { statusCode, message } = error as ServerEx;
    if (throws || !(statusCode < 500) || isAbort(error)) throw error;
    normalized = { body: undefined, errors: { body: message }, absent: [] };
  }
  if (options.validate && !options.skipNormalize && normalized.body !== undefined)
    await runValidators(normalized, options.validate);

  const result = outcome(normalized, throws);
  return multipart ? [result, files] : result;
}

function outcome(normalized: Normalized, throws: boolean): unknown {
  const { body, errors } = normalized;
  const ok = Object.keys(errors).length === 0;
  if (!throws) return ok ? { ...(hasFields(body) ? body : {}), ok, body, data: body } : { ok, errors };
  if (!ok) throw invalidBody(normalized);
  return body;
}

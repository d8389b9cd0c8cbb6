import { define } from '../errors/define';
import type { ServerEx } from '../errors/ex';
import { badArgument, checkOptions } from '../errors/setup-error';
import type { HttpPair } from '../http/send-body';
import { isAbort } from './byte-reader';
import { addFiles, type Fields } from './fields';
import { skippedBody } from './host-body';
import { DEFAULT_MAX_BYTES } from './limits';
import { normalize } from './normalize';
import type { BodyErrors, FilePart, GetBodyOptions } from './options';
import type { Parsed } from './parse';
import { RequestBody } from './request-body';
import { applySchema, applyValidators, checkSchemaOptions, resultOf } from './validate';

export { RequestBody };

/** The request that `getBody` reads, and the settings of its mount. */
export interface BodySource extends HttpPair {
  /** Whether `req.body`, and the size limit of the parser that set it, take precedence over the raw bytes. */
  trustsParser: boolean;
  /** Called for each repeated field or JSON array that is truncated to its first value. */
  onTruncate(field: string, isForm: boolean): void;
  /** Called when a body is not read because the host's parsers skipped its Content-Type. */
  onSkippedByParser(): void;
}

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
  schema: 'anything',
  maxPayloadSize: 'number',
};

/** Reads, parses and checks a body. */
export async function getBody(source: BodySource, options: GetBodyOptions): Promise<unknown> {
  const { req, res, trustsParser, onTruncate, onSkippedByParser } = source;
  checkOptions('getBody', options, OPTION_TYPES);
  checkSchemaOptions(options);
  const { multipart = false, throws = true, schema, validate, skipNormalize } = options;
  const requestBody = RequestBody.of(req, res);
  const { maxPayloadSize: limit = trustsParser && requestBody.wasParsed ? Infinity : DEFAULT_MAX_BYTES } = options;
  if (!(limit >= 0)) {
    throw badArgument('getBody', `"maxPayloadSize" must be a count of bytes, not ${limit}.`);
  }
  // The app's validators saw no fields in a body that its parsers skipped, so getBody must return none either.
  const isSkippedByParser = trustsParser && requestBody.wasSkippedByParser;
  if (options.raw) return requestBody.raw(limit, { multipart, exposes: !isSkippedByParser });

  let parsed: Parsed = { value: undefined, files: [] };
  let absent: string[] = [];
  const errors: BodyErrors = {};
  try {
    parsed =
      isSkippedByParser && !multipart
        ? skippedBody(req, onSkippedByParser)
        : await requestBody.parse({ limit, withFiles: multipart, trustsParser });
    // A schema gets JSON untruncated. A form can't mark a single value as a list, so a form still needs `arrays`.
    const isForm = requestBody.type.format === 'form' || requestBody.type.format === 'multipart';
    const truncate = schema && !isForm ? undefined : (field: string) => onTruncate(field, isForm);
    if (!skipNormalize) absent = normalize(parsed, options, errors, truncate);
  } catch (error) {
    const { statusCode, message } = error as ServerEx;
    if (throws || !(statusCode < 500) || isAbort(error)) throw error;
    const failure = resultOf(undefined, { body: message }, { throws });
    return multipart ? [failure, parsed.files] : failure;
  }

  const body = parsed.value as Fields;
  const message = validate && !skipNormalize ? await applyValidators(validate, body, errors, absent) : undefined;
  const result =
    schema && Object.keys(errors).length === 0
      ? resultOf((await applySchema(schema, withFiles(body, parsed.files), errors)).value, errors, { throws })
      : resultOf(body, errors, { throws, message, separator: ' ' });
  return multipart ? [result, parsed.files] : result;
}

/** Adds the files for a schema to check. They aren't enumerable, so a strict schema that names no file still passes. */
function withFiles(fields: Fields, files: FilePart[]): Fields {
  for (const file of files) {
    const isEnumerable = Object.prototype.propertyIsEnumerable.call(fields, file.name);
    addFiles(fields, [file]);
    define(fields, file.name, fields[file.name], isEnumerable);
  }
  return fields;
}

// The limits that keep a hostile body from using up memory or time.
import { Ex, type ServerEx } from '../errors/ex';

/** The default of `maxPayloadSize`. */
export const DEFAULT_MAX_BYTES = 1e6;
/** Fields of a urlencoded form. */
export const MAX_FIELDS = 100_000;
/** Characters of a field's name. V8 hashes longer strings by length alone, so many of them take quadratic time. */
export const MAX_NAME_LENGTH = 16_383;
/** Keys of a JSON body that may exceed `MAX_NAME_LENGTH`. A few are allowed, because JSON may use data as keys. */
export const MAX_LONG_KEYS = 10;
/** Parts of a multipart body. */
export const MAX_PARTS = 10_000;
/** Bytes of one part's headers. */
export const MAX_PART_HEADER_BYTES = 16_384;
/** Levels of JSON. Far deeper values overflow the stack of `JSON.stringify` and of most code that walks them. */
export const MAX_JSON_DEPTH = 512;
/** Problems that a 422 lists. */
export const MAX_PROBLEMS = 100;
/** Characters of one problem, and of its field's name. */
export const MAX_PROBLEM_LENGTH = 500;

/** The 413 for a body of more than `limit` bytes. */
export function tooLarge(limit: number): ServerEx {
  return Ex.ContentTooLarge(`The body is larger than the limit of ${limit} bytes`);
}

/** The 413 for a field whose name is too long. */
export function nameTooLong(): ServerEx {
  return Ex.ContentTooLarge(`The name of a field is longer than the limit of ${MAX_NAME_LENGTH} characters`);
}

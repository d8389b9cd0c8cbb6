import type { StandardSchema } from './validate';

/** The type of a body when no type argument is given. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the client knows its shape
export type ParsedBody = any;

/** One part of a multipart body. Header names are in lower case. */
export interface RawPart {
  headers: Record<string, string>;
  data: Buffer;
}

/** An uploaded file. */
export interface FilePart extends RawPart {
  /** The form field's name. */
  name: string;
  /** The file's name without folders. The client chose this text, so don't use it as a path. */
  filename: string;
  /** The media type, without parameters. */
  contentType: string;
}

/** What a validator returns: a short message on failure, and otherwise nothing. */
export type Verdict = string | false | null | undefined | void;

// `Extract` keeps the compiler from taking the named validators for the whole shape of the body.
/** A validator for each field that needs one. Validators are not called for absent fields. */
export type FieldValidators<T> = {
  [Field in Extract<keyof T, PropertyKey>]?: (value: NonNullable<T[Field]>, body: T) => Verdict | Promise<Verdict>;
};

/** A validator of the whole body. It may also return a map of fields to their problems. */
export type BodyValidator<T> = (
  body: T,
) => Verdict | Record<string, string> | Promise<Verdict | Record<string, string>>;

/** The problem of each field that failed. A problem of the whole body is under `body`. */
export type BodyErrors = Record<string, string>;

/** What `getBody` returns with `throws: false`. */
export type BodyResult<T> =
  { ok: false; errors: BodyErrors } | (Omit<T, 'ok' | 'body' | 'data'> & { ok: true; body: T; data: T });

/** A value of a parsed body. */
export type BodyJsonValue = string | number | boolean | Date | null | BodyJson | BodyJsonValue[];

/** A parsed body. */
export interface BodyJson {
  [field: string]: BodyJsonValue;
}

// An array literal is checked against the fields of T. A plain `string[]` can't be checked, and is accepted.
type FieldNames<T> = readonly (keyof T & string)[] | (readonly string[] & { 0?: never });

/** The options of `getBody`. */
export interface GetBodyOptions<T = Record<string, ParsedBody>> {
  /** Return the decompressed bytes. With `multipart`, return each part's headers and bytes. Default: `false`. */
  raw?: boolean;
  /** Return `[body, files]`. Default: `false`. */
  multipart?: boolean;
  /** Return the fields as they were sent, and apply none of the rules below. Default: `false`. */
  skipNormalize?: boolean;
  /** Fields that are always arrays. Any other array is truncated to its first value, in JSON too. Default: none. */
  arrays?: FieldNames<T>;
  /** Fields that must be present and not null. Default: none. */
  required?: FieldNames<T>;
  /** Fields to convert to numbers. Default: none. */
  numbers?: FieldNames<T>;
  /** Fields to convert to booleans: `'0'`, `'false'` and falsy values are `false`. Default: none. */
  booleans?: FieldNames<T>;
  /** Trim strings, and drop those that are then empty. Default: `false`. */
  trim?: boolean;
  /** Validators that run after the rules above. Return a message to fail with a 422. Default: none. */
  validate?: FieldValidators<T> | BodyValidator<T>;
  /** A Standard Schema, such as zod's, that checks the body after the rules above. Its output is the result. Default: none. */
  schema?: StandardSchema | undefined;
  /** With `false`, return `{ ok, errors }` instead of throwing a 4xx. Default: `true`. */
  throws?: boolean;
  /** The most bytes to accept, after decompression. Default: 1e6. */
  maxPayloadSize?: number;
}

/** `NoInfer`, for compilers that lack it. */
export type NoInferring<Type> = [Type][Type extends unknown ? 0 : never];

// `required: ['name']` must not be taken for the whole shape of the body.
type Mode<T, Flags> = GetBodyOptions<NoInferring<T>> & Flags;
type ParsedFields = Record<string, ParsedBody>;
type Checked<Output, Flags> = GetBodyOptions & Flags & { schema: StandardSchema<Output>; raw?: false };
type Undecided = { raw: boolean } | { multipart: boolean } | { throws: boolean };

/** Reads, parses and validates the body. The stream is read only once, however often you call this function. */
export interface GetBody {
  /** With `schema`, returns the output of that Standard Schema. JSON arrays reach the schema untruncated. */
  <T>(options: Checked<T, { multipart?: false; throws?: true }>): Promise<T>;
  <T>(options: Checked<T, { multipart?: false; throws: false }>): Promise<BodyResult<T>>;
  <T>(options: Checked<T, { multipart: true; throws?: true }>): Promise<[T, FilePart[]]>;
  <T>(options: Checked<T, { multipart: true; throws: false }>): Promise<[BodyResult<T>, FilePart[]]>;
  (options: { raw: true; multipart: true; maxPayloadSize?: number }): Promise<RawPart[]>;
  (options: { raw: true; multipart?: false; maxPayloadSize?: number }): Promise<Buffer>;
  <T = ParsedFields>(
    options: Mode<T, { raw?: false; multipart: true; throws: false }>,
  ): Promise<[BodyResult<T>, FilePart[]]>;
  <T = ParsedFields>(options: Mode<T, { raw?: false; multipart: true; throws?: true }>): Promise<[T, FilePart[]]>;
  <T = ParsedFields>(options: Mode<T, { raw?: false; multipart?: false; throws: false }>): Promise<BodyResult<T>>;
  <T = ParsedFields>(options?: Mode<T, { raw?: false; multipart?: false; throws?: true }>): Promise<T>;
  /** Options whose mode is not known until run time. */
  <T = ParsedFields>(options: Mode<T, Undecided>): Promise<unknown>;
  /** Options passed in a variable are assumed to ask for the parsed fields, as in Arbor. */
  <T = ParsedFields>(options?: GetBodyOptions<T>): Promise<T>;
}

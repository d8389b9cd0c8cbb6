import type { StandardSchema } from './validate';

/** A body that no type argument describes. */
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
  /** The client's name for the file, without folders. Still the client's text: don't use it as a path. */
  filename: string;
  /** The media type, without parameters. */
  contentType: string;
}

/** What a validator returns: a short text for a failure, or nothing. */
export type Verdict = string | false | null | undefined | void;

// `Extract` keeps the compiler from taking the named validators for the whole shape of the body.
/** A validator for each field that needs one. It never sees an absent field. */
export type FieldValidators<T> = {
  [Field in Extract<keyof T, PropertyKey>]?: (value: NonNullable<T[Field]>, body: T) => Verdict | Promise<Verdict>;
};

/** A validator of the whole body. It may also return a map of fields to their problems. */
export type BodyValidator<T> = (
  body: T,
) => Verdict | Record<string, string> | Promise<Verdict | Record<string, string>>;

/** The problem of each field that failed. A problem of the whole body is under `body`. */
export type BodyErrors = Record<string, string>;

/** What `throws: false` gives. */
export type BodyResult<T> =
  { ok: false; errors: BodyErrors } | (Omit<T, 'ok' | 'body' | 'data'> & { ok: true; body: T; data: T });

/** A value of a parsed body. */
export type BodyJsonValue = string | number | boolean | Date | null | BodyJson | BodyJsonValue[];

/** A parsed body. */
export interface BodyJson {
  [field: string]: BodyJsonValue;
}

// A list that is written out is checked against the fields of T. A `string[]` from elsewhere can't be, and passes.
type FieldNames<T> = readonly (keyof T & string)[] | (readonly string[] & { 0?: never });

/** The options of `getBody`. */
export interface GetBodyOptions<T = Record<string, ParsedBody>> {
  /** Give the bytes, decompressed. With `multipart`, give each part's headers and bytes. Default: `false`. */
  raw?: boolean;
  /** Give `[body, files]`. Default: `false`. */
  multipart?: boolean;
  /** Give the fields as they were sent, and apply none of the rules below. Default: `false`. */
  skipNormalize?: boolean;
  /** Fields that are always arrays. Every other field is cut to its first value, in JSON too. Default: none. */
  arrays?: FieldNames<T>;
  /** Fields that must be present and not null. Default: none. */
  required?: FieldNames<T>;
  /** Fields to convert to numbers. Default: none. */
  numbers?: FieldNames<T>;
  /** Fields to convert to booleans: `'0'`, `'false'` and falsy values are `false`. Default: none. */
  booleans?: FieldNames<T>;
  /** Trim strings, and drop those that are then empty. Default: `false`. */
  trim?: boolean;
  /** Runs last. A returned text is a 422. Default: none. */
  validate?: FieldValidators<T> | BodyValidator<T>;
  /** A Standard Schema, such as zod's, that checks the body after the rules above. Its output is the result. Default: none. */
  schema?: StandardSchema | undefined;
  /** `false`: give `{ ok, errors }` in place of throwing a 4xx. Default: `true`. */
  throws?: boolean;
  /** The most bytes to accept, after decompression. Default: 1e6. */
  maxPayloadSize?: number;
}

/** `NoInfer`, for compilers that lack it. */
export type NoInferring<Type> = [Type][Type extends unknown ? 0 : never];

// `required: ['name']` must not be taken for the whole shape of the body.
type Mode<T, Flags> = GetBodyOptions<NoInferring<T>> & Flags;
type Fields = Record<string, ParsedBody>;
type Checked<Output, Flags> = GetBodyOptions & Flags & { schema: StandardSchema<Output>; raw?: false };
type Undecided = { raw: boolean } | { multipart: boolean } | { throws: boolean };

/** Reads the body once, however often it is called. */
export interface GetBody {
  /** With `schema`, a Standard Schema checks the body, and its output is the result. It sees JSON with no array cut. */
  <T>(options: Checked<T, { multipart?: false; throws?: true }>): Promise<T>;
  <T>(options: Checked<T, { multipart?: false; throws: false }>): Promise<BodyResult<T>>;
  <T>(options: Checked<T, { multipart: true; throws?: true }>): Promise<[T, FilePart[]]>;
  <T>(options: Checked<T, { multipart: true; throws: false }>): Promise<[BodyResult<T>, FilePart[]]>;
  (options: { raw: true; multipart: true; maxPayloadSize?: number }): Promise<RawPart[]>;
  (options: { raw: true; multipart?: false; maxPayloadSize?: number }): Promise<Buffer>;
  <T = Fields>(options: Mode<T, { raw?: false; multipart: true; throws: false }>): Promise<[BodyResult<T>, FilePart[]]>;
  <T = Fields>(options: Mode<T, { raw?: false; multipart: true; throws?: true }>): Promise<[T, FilePart[]]>;
  <T = Fields>(options: Mode<T, { raw?: false; multipart?: false; throws: false }>): Promise<BodyResult<T>>;
  <T = Fields>(options?: Mode<T, { raw?: false; multipart?: false; throws?: true }>): Promise<T>;
  /** Options whose mode is not known until run time. */
  <T = Fields>(options: Mode<T, Undecided>): Promise<unknown>;
  /** Options in a variable are taken to ask for the fields, as in Arbor. */
  <T = Fields>(options?: GetBodyOptions<T>): Promise<T>;
}

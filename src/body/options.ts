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

/** A validator for each field that needs one. It never sees an absent field. */
export type FieldValidators<T> = {
  [Field in keyof T]?: (value: NonNullable<T[Field]>, body: T) => Verdict | Promise<Verdict>;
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

/** The options of `getBody`. */
export interface GetBodyOptions<T = Record<string, ParsedBody>> {
  /** Give the bytes, decompressed. With `multipart`, give each part's headers and bytes. */
  raw?: boolean;
  /** Give `[body, files]`. */
  multipart?: boolean;
  /** Give the fields as they were sent, and apply none of the rules below. */
  skipNormalize?: boolean;
  /** Fields that are always arrays. Every other field is cut to its first value, in JSON too. */
  arrays?: readonly (keyof T & string)[];
  /** Fields that must be present and not null. */
  required?: readonly (keyof T & string)[];
  /** Fields to convert to numbers. */
  numbers?: readonly (keyof T & string)[];
  /** Fields to convert to booleans: `'0'`, `'false'` and falsy values are `false`. */
  booleans?: readonly (keyof T & string)[];
  /** Trim strings, and drop those that are then empty. */
  trim?: boolean;
  /** Runs last. A returned text is a 422. */
  validate?: FieldValidators<T> | BodyValidator<T>;
  /** `false`: give `{ ok, errors }` in place of throwing a 4xx. */
  throws?: boolean;
  /** The most bytes to accept, after decompression. Default: 1e6. */
  maxPayloadSize?: number;
}

// Keeps `required: ['name']` from being taken as the whole shape of the body.
type Given<T> = [T][T extends unknown ? 0 : never];
type Mode<T, Flags> = GetBodyOptions<Given<T>> & Flags;
type Fields = Record<string, ParsedBody>;

/** Reads the body once, however often it is called. */
export interface GetBody {
  (options: { raw: true; multipart: true; maxPayloadSize?: number }): Promise<RawPart[]>;
  (options: { raw: true; multipart?: false; maxPayloadSize?: number }): Promise<Buffer>;
  <T = Fields>(options: Mode<T, { raw?: false; multipart: true; throws: false }>): Promise<[BodyResult<T>, FilePart[]]>;
  <T = Fields>(options: Mode<T, { raw?: false; multipart: true; throws?: true }>): Promise<[T, FilePart[]]>;
  <T = Fields>(options: Mode<T, { raw?: false; multipart?: false; throws: false }>): Promise<BodyResult<T>>;
  <T = Fields>(options?: Mode<T, { raw?: false; multipart?: false; throws?: true }>): Promise<T>;
  /** Options whose mode is not known until run time. */
  <T = Fields>(options: GetBodyOptions<Given<T>>): Promise<unknown>;
}

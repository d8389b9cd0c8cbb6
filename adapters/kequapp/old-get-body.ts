import type { FilePart, GetBody, GetBodyOptions } from '../../src/index';
import { hasFields } from '../../src/internal';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the client knows its shape
type ParsedBody = any;

/** The options of `getBody` in kequapp 0.2 and 0.0. */
export interface OldGetBodyOptions extends Omit<GetBodyOptions, 'validate' | 'throws'> {
  /** Runs after normalizing. A returned text is a 422. */
  validate?(body: ParsedBody): string | undefined | void;
  /** Runs last, and its result is the body. */
  postProcess?(body: ParsedBody): unknown;
}

/** `getBody` with `postProcess`, and `mime` on files. */
export type OldGetBody = <T = ParsedBody>(options?: OldGetBodyOptions) => Promise<T>;

/** In 0.0, a `booleans` field that wasn't sent is `false`: that is `fillBooleans`. `maxPayloadSize` is the app's default. */
export function oldGetBody(
  getBody: GetBody,
  { fillBooleans, maxPayloadSize }: { fillBooleans: boolean; maxPayloadSize?: number },
): OldGetBody {
  async function read({ postProcess, ...given }: OldGetBodyOptions): Promise<unknown> {
    const options = { ...given, maxPayloadSize: given.maxPayloadSize ?? maxPayloadSize };
    if (options.raw) return getBody(options);
    const validate = (body: unknown): string | undefined | void => {
      if (fillBooleans && hasFields(body)) {
        for (const name of options.booleans ?? []) if (!Object.hasOwn(body, name)) body[name] = false;
      }
      return options.validate?.(body);
    };
    // What is no function goes on as it is, to be refused by name.
    const result: unknown = await getBody({
      ...options,
      validate: typeof options.validate === 'object' ? options.validate : validate,
    });
    const [fields, files] = options.multipart ? (result as [unknown, FilePart[]]) : [result];
    const body = postProcess && !options.skipNormalize ? await postProcess(fields) : fields;
    return files ? [body, files.map((file) => ({ ...file, mime: file.contentType }))] : body;
  }

  return <T>(options: OldGetBodyOptions = {}) => {
    const reading = read(options) as Promise<T>;
    // A handle may never await it.
    reading.catch(() => undefined);
    return reading;
  };
}

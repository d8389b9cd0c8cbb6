import { readFile } from 'node:fs/promises';
import { Ex } from '../errors/ex';
import { rereadAsUtf8 } from './charset';
import { MAX_JSON_DEPTH } from './limits';
import type { FilePart } from './options';
import { formDisposition, unescapeFormName } from './parse-parts';

interface MulterFile {
  fieldname?: string;
  originalname?: string;
  mimetype?: string;
  size?: number;
  buffer?: Buffer;
  path?: string;
}

/** Where multer leaves files. */
export interface MulterRequest {
  file?: MulterFile;
  files?: MulterFile[] | Record<string, MulterFile[]>;
}

/** The files of `single`, `array`, `fields` or `any`. */
export function multerFiles({ file, files }: MulterRequest): MulterFile[] {
  return [file ?? [], Object.values(files ?? {}).flat()].flat();
}

/** A copy of multer's fields. The name `a[999999999]` makes a huge array of holes there, which is closed up here. */
export function multerFields(value: unknown, depth = 1): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_JSON_DEPTH)
    throw Ex.BadRequest(`A field is nested deeper than the limit of ${MAX_JSON_DEPTH} levels`);
  if (Array.isArray(value)) return Object.values(value).map((item) => multerFields(item, depth + 1));
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [multerName(name), multerFields(field, depth + 1)]),
  );
}

// multer reads names as Latin-1 by default, and older versions keep their escapes.
function multerName(name: string): string {
  return unescapeFormName(rereadAsUtf8(name));
}

/** One of multer's files as a file part. multer keeps no headers, so they are written from what it did keep. */
export async function toFilePart(file: MulterFile): Promise<FilePart> {
  const name = multerName(file.fieldname ?? '');
  const filename = multerName(file.originalname ?? '');
  const contentType = file.mimetype ?? 'text/plain';
  const headers = { 'content-disposition': formDisposition(name, filename), 'content-type': contentType };
  return { headers, name, filename, contentType, data: await readData(file) };
}

async function readData({ buffer, path }: MulterFile): Promise<Buffer> {
  if (buffer) return buffer;
  const lost =
    "The host's upload middleware left no file that getBody can read. " +
    "Use multer's memory or disk storage, or read req.files";
  if (path === undefined) throw Ex.InternalServerError(lost);
  return readFile(path).catch((error: unknown) => Promise.reject(Ex.InternalServerError(lost, { error })));
}

import { readFile } from 'node:fs/promises';
import { Ex } from '../errors/ex';
import { rereadAsUtf8 } from './charset';
import type { FilePart } from './options';
import { unescapeFormName } from './parse-parts';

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

/** A name as it was sent. multer reads names as Latin-1 by default, and older versions keep their escapes. */
export function multerName(name: string): string {
  return unescapeFormName(rereadAsUtf8(name));
}

/** One of multer's files as a file part. multer keeps no headers, so they are written from what it did keep. */
export async function toFilePart(file: MulterFile): Promise<FilePart> {
  const name = multerName(file.fieldname ?? '');
  const filename = multerName(file.originalname ?? '');
  const contentType = file.mimetype ?? 'text/plain';
  const headers = {
    'content-disposition': `form-data; name="${quoted(name)}"; filename="${quoted(filename)}"`,
    'content-type': contentType,
  };
  return { headers, name, filename, contentType, data: await readData(file) };
}

function quoted(text: string): string {
  return text.replace(/["\r\n]/g, encodeURIComponent);
}

async function readData({ buffer, path }: MulterFile): Promise<Buffer> {
  if (buffer) return buffer;
  const lost = 'The host\'s upload middleware left no file that getBody can read. '
    + 'Use multer\'s memory or disk storage, or read req.files';
  if (path === undefined) throw Ex.InternalServerError(lost);
  return readFile(path).catch((error: unknown) => Promise.reject(Ex.InternalServerError(lost, { error })));
}

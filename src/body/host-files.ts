// Reads the fields and files that upload middleware such as multer has left on a request, in place of the stream.
import { readFile } from 'node:fs/promises';
import { Ex } from '../errors/ex';
import { formDisposition, unescapeFormName } from '../http/header-values';
import { rereadAsUtf8 } from './charset';
import { MAX_JSON_DEPTH } from './limits';
import type { FilePart } from './options';

const MAX_FILE_DEPTH = 6;

/** An uploaded file, with the property names of multer, express-fileupload and formidable. */
interface HostFile {
  fieldname?: string;
  originalname?: string;
  originalFilename?: string;
  name?: string;
  mimetype?: string;
  size?: number;
  truncated?: boolean;
  buffer?: Buffer;
  data?: Buffer;
  path?: string;
  tempFilePath?: string;
  filepath?: string;
}

/** Every file, with the name of its field. */
export function hostFiles({ file, files }: { file?: unknown; files?: unknown }): HostFile[] {
  return [...filesIn(file, ''), ...filesIn(files, '')];
}

// An app may keep something else under these names, so the search is shallow.
function filesIn(value: unknown, field: string, depth = 0): HostFile[] {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || depth > MAX_FILE_DEPTH) return [];
  if (Array.isArray(value)) return Object.values(value).flatMap((each) => filesIn(each, field, depth + 1));
  const { mimetype, fieldname } = value as HostFile;
  if (typeof mimetype === 'string' || typeof fieldname === 'string') return [{ fieldname: field, ...value }];
  return Object.entries(value).flatMap(([name, each]) => filesIn(each, field ? `${field}.${name}` : name, depth + 1));
}

/** Copies the fields. Sparse arrays are compacted, because multer makes a huge one for the name `a[999999999]`. */
export function hostFields(value: unknown, depth = 1): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_JSON_DEPTH)
    throw Ex.BadRequest(`A field is nested deeper than the limit of ${MAX_JSON_DEPTH} levels`);
  if (Array.isArray(value)) return Object.values(value).map((item) => hostFields(item, depth + 1));
  // A sanitizer may have made a Date of a field.
  if (Object.prototype.toString.call(value) !== '[object Object]') return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [decodeName(name), hostFields(field, depth + 1)]),
  );
}

// busboy reads names as Latin-1 by default, and older versions keep their escapes.
function decodeName(name: string): string {
  return unescapeFormName(rereadAsUtf8(name));
}

/** Converts an upload to a `FilePart`. No middleware keeps the part's headers, so they are rebuilt. */
export async function toFilePart(file: HostFile): Promise<FilePart> {
  const name = decodeName(file.fieldname ?? '');
  const filename = decodeName(file.originalname ?? file.originalFilename ?? file.name ?? '').replace(/^.*[/\\]/s, '');
  if (file.truncated)
    throw Ex.ContentTooLarge(`The file in "${name}" is larger than the limit of the upload middleware`);
  const contentType = file.mimetype ?? 'text/plain';
  const headers = { 'content-disposition': formDisposition(name, filename), 'content-type': contentType };
  return { headers, name, filename, contentType, data: await readData(file) };
}

async function readData(file: HostFile): Promise<Buffer> {
  // When there is a temporary file, `data` is empty.
  const path = file.tempFilePath || file.path || file.filepath;
  const bytes = file.buffer ?? (path ? undefined : file.data);
  if (bytes) return bytes;
  const noFileMessage =
    "The host's upload middleware left no file that getBody can read. Use its memory or disk storage, or read req.files";
  if (!path) throw Ex.InternalServerError(noFileMessage);
  return readFile(path).catch((error: unknown) => Promise.reject(Ex.InternalServerError(noFileMessage, { error })));
}

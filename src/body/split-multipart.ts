// Splits a multipart body with busboy's Dicer, and repairs the framing that Dicer would misread.
import { Ex } from '../errors/ex';
import { onFirstUse } from '../http/on-first-use';
import { rereadAsUtf8 } from './charset';
import { setField } from './fields';
import { MAX_PART_HEADER_BYTES, MAX_PARTS } from './limits';
import type { RawPart } from './options';

const busboy = onFirstUse<typeof import('@fastify/busboy')>(() => require('@fastify/busboy'));

// RFC 2046 allows 70 characters; the parser's search takes about 250.
const MAX_BOUNDARY_BYTES = 200;

const malformed = (problem: string): Error => Ex.BadRequest(`The multipart body is broken: ${problem}`);

/** Splits a whole multipart body into parts, whose data are views of `bytes`. */
export async function splitMultipart(bytes: Buffer, boundary: string | undefined): Promise<RawPart[]> {
  if (!boundary) throw malformed('Content-Type names no boundary');
  if (Buffer.byteLength(boundary) > MAX_BOUNDARY_BYTES)
    throw malformed(`its boundary is longer than ${MAX_BOUNDARY_BYTES} bytes`);

  const firstAttempt = split(withCrlfFraming(bytes, boundary), boundary);
  // Looking for padding means a second search of the whole body, so it is done only if the first attempt fails.
  const parts = await firstAttempt.catch(() => undefined);
  if (parts?.every(({ headers }) => headers['content-disposition'])) return parts;
  const unpadded = withoutPadding(bytes, boundary);
  return unpadded === bytes ? firstAttempt : split(withCrlfFraming(unpadded, boundary), boundary);
}

async function split(bytes: Buffer, boundary: string): Promise<RawPart[]> {
  const pieces: { headers?: Record<string, string[]>; chunks: Buffer[] }[] = [];
  await new Promise<void>((resolve, reject) => {
    // Dicer silently truncates long headers, so its limit is higher than the one that `flatten` enforces.
    const config = { boundary, maxHeaderSize: 4 * MAX_PART_HEADER_BYTES, maxHeaderPairs: MAX_PART_HEADER_BYTES };
    const onEarlyEnd = (): void => reject(malformed('it ends before its closing boundary'));
    new (busboy().Dicer)(config)
      .on('part', (part) => {
        // The body is written in one piece, so a throw here stops the parser and rejects.
        if (pieces.length === MAX_PARTS)
          throw Ex.ContentTooLarge(`The body has more than the limit of ${MAX_PARTS} parts`);
        const piece: (typeof pieces)[number] = { chunks: [] };
        pieces.push(piece);
        part.on('header', (headers) => (piece.headers = headers as Record<string, string[]>));
        part.on('data', (chunk: Buffer) => piece.chunks.push(chunk)).on('error', onEarlyEnd);
      })
      .once('trailer', (rest: Buffer) => {
        if (!/\s/.test(rest.toString('latin1', 0, 1))) throw malformed('its boundary appears inside a part');
      })
      .on('error', onEarlyEnd)
      .on('finish', resolve)
      .end(bytes);
  });

  return pieces.map(({ headers, chunks }, index) => {
    if (!headers) throw malformed(`part ${index + 1} has no empty line after its headers`);
    return { headers: flatten(headers), data: chunks.length === 1 ? chunks[0] : Buffer.concat(chunks) };
  });
}

function flatten(lists: Record<string, string[]>): RawPart['headers'] {
  const headers: RawPart['headers'] = {};
  let size = 0;
  for (const [name, values] of Object.entries(lists)) {
    for (const value of values) size += name.length + value.length + ': \r\n'.length;
    if (size > MAX_PART_HEADER_BYTES) {
      throw Ex.ContentTooLarge(`A part's headers are larger than the limit of ${MAX_PART_HEADER_BYTES} bytes`);
    }
    setField(headers, name, rereadAsUtf8(values.join(', ')).trim());
  }
  return headers;
}

/** RFC 2046 allows white space after a boundary, which the parser would read as a header. */
function withoutPadding(bytes: Buffer, boundary: string): Buffer {
  const delimiter = Buffer.from(`--${boundary}`);
  const kept: Buffer[] = [];
  let from = 0;
  let at = bytes.indexOf(delimiter);
  while (at !== -1 && kept.length <= MAX_PARTS) {
    const start = at + delimiter.length;
    let end = start;
    while (bytes[end] === 0x20 || bytes[end] === 0x09) end++;
    if (end > start && (at === 0 || bytes[at - 1] === 0x0a) && (bytes[end] === 0x0d || bytes[end] === 0x0a)) {
      kept.push(bytes.subarray(from, start));
      from = end;
    }
    at = bytes.indexOf(delimiter, end);
  }
  return from === 0 ? bytes : Buffer.concat([...kept, bytes.subarray(from)]);
}

/** A body typed by hand has LF where the format wants CRLF. Only the framing is rewritten, never the data. */
function withCrlfFraming(bytes: Buffer, boundary: string): Buffer {
  const delimiter = `--${boundary}`;
  const first = bytes.indexOf(delimiter);
  if (first === -1 || bytes[first + Buffer.byteLength(delimiter)] !== 0x0a) return bytes;

  const sections = `\n${bytes.toString('latin1')}`.split(`\n${delimiter}`, MAX_PARTS + 3).map((section) => {
    const headersEnd = section.indexOf('\n\n') + 2;
    return headersEnd < 2 ? section : section.slice(0, headersEnd).replaceAll('\n', '\r\n') + section.slice(headersEnd);
  });
  return Buffer.from(sections.join(`\r\n${delimiter}`), 'latin1');
}

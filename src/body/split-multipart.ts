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

  const first = bytes.indexOf(`--${boundary}`);
  const hasBareLf = first !== -1 && bytes[first + Buffer.byteLength(`--${boundary}`)] === 0x0a;
  const asSent = hasBareLf ? undefined : split(bytes, boundary);
  const parts = await asSent?.catch(() => undefined);
  if (parts?.every(({ headers }) => headers['content-disposition'])) return parts;
  // A repair copies the whole body, so it is made only if the body can't be read as it is.
  const repaired = repairFraming(bytes, boundary);
  return asSent && repaired.equals(bytes) ? asSent : split(repaired, boundary);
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

/**
 * RFC 2046 allows white space after a boundary, which the parser would read as a header. A body typed by hand has LF
 * where the format wants CRLF. Only the framing is rewritten, never the data.
 */
function repairFraming(bytes: Buffer, boundary: string): Buffer {
  const delimiter = Buffer.from(`\n--${boundary}`).toString('latin1');
  const [preamble, ...padded] = `\n${bytes.toString('latin1')}`.split(delimiter, MAX_PARTS + 3);
  const sections = padded.map((section) => section.replace(/^[ \t]+(?=[\r\n])/, ''));
  if (!sections[0]?.startsWith('\n')) return Buffer.from([preamble, ...sections].join(delimiter).slice(1), 'latin1');

  const withCrlf = sections.map((section) => {
    const headersEnd = section.indexOf('\n\n') + 2;
    return headersEnd < 2 ? section : section.slice(0, headersEnd).replaceAll('\n', '\r\n') + section.slice(headersEnd);
  });
  return Buffer.from([preamble, ...withCrlf].join(`\r${delimiter}`), 'latin1');
}

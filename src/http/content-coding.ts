import type { IncomingHttpHeaders } from 'node:http';
import type { Duplex, Transform } from 'node:stream';
import nodeZlib from 'node:zlib';
import { createZstdDecoder, zstdFrames } from './zstd-frames';

// Node 22.15 and later have zstd.
const zlib: typeof nodeZlib & { createZstdDecompress?(): Transform; zstdDecompressSync?(bytes: Buffer): Buffer } =
  nodeZlib;

/** The codings that this Node can undo, for a message. */
export function knownCodings(): string {
  return zlib.createZstdDecompress ? 'gzip, deflate, br or zstd' : 'gzip, deflate or br';
}

// Some senders leave out deflate's zlib header.
const isRawDeflate = (first: Buffer): boolean => (first[0] & 0x0f) !== 8;

/** A stream that undoes a coding, if Node knows it. `first` is the start of the data. */
export function createDecoder(coding: string, first: Buffer): Duplex | undefined {
  if (coding === 'gzip' || coding === 'x-gzip') return zlib.createGunzip();
  if (coding === 'deflate') return isRawDeflate(first) ? zlib.createInflateRaw() : zlib.createInflate();
  if (coding === 'br') return zlib.createBrotliDecompress();
  return coding === 'zstd' && zlib.createZstdDecompress ? createZstdDecoder(zlib.createZstdDecompress) : undefined;
}

/** Whether data could start with these bytes in a coding. In one that Node doesn't know, any could. */
export function startsAs(coding: string, first: Buffer): boolean {
  if (coding === 'gzip' || coding === 'x-gzip') return first[0] === 0x1f;
  if (coding === 'zstd') return first[0] === 0x28 || first[3] === 0x18;
  const { brotliDecompressSync, inflateSync, inflateRawSync, constants } = zlib;
  const start = first.subarray(0, 1024);
  const options = { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: 1 << 16 };
  try {
    if (coding === 'br') brotliDecompressSync(start, { ...options, finishFlush: constants.BROTLI_OPERATION_FLUSH });
    if (coding === 'deflate') (isRawDeflate(first) ? inflateRawSync : inflateSync)(start, options);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
  }
}

/** Undoes a response's Content-Encoding, if Node knows it. With `isPartial`, data that is cut short gives what it has. */
export function decompress(bytes: Buffer, headers: IncomingHttpHeaders, { isPartial = false } = {}): Buffer {
  const coding = headers['content-encoding']?.toLowerCase();
  if (!coding || bytes.length === 0) return bytes;
  const { BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants;
  const options = isPartial ? { finishFlush: coding === 'br' ? BROTLI_OPERATION_FLUSH : Z_SYNC_FLUSH } : {};
  if (coding === 'br') return zlib.brotliDecompressSync(bytes, options);
  const { zstdDecompressSync } = zlib;
  if (coding === 'zstd' && zstdDecompressSync)
    return Buffer.concat(zstdFrames(bytes, { isPartial }).map((frame) => zstdDecompressSync(frame)));
  if (coding === 'deflate' && isRawDeflate(bytes) && bytes[0] !== 0x1f) return zlib.inflateRawSync(bytes, options);
  return /^(?:(?:x-)?gzip|deflate)$/.test(coding) ? zlib.unzipSync(bytes, options) : bytes;
}

// Decompresses gzip, deflate, br and zstd, for the bodies of requests and of responses.
import type { IncomingHttpHeaders } from 'node:http';
import type { Duplex, Transform } from 'node:stream';
import nodeZlib from 'node:zlib';
import { createZstdDecoder, zstdFrames } from './zstd-frames';

// Node 22.15 and later have zstd.
const zlib: typeof nodeZlib & { createZstdDecompress?(): Transform; zstdDecompressSync?(bytes: Buffer): Buffer } =
  nodeZlib;

/** The codings that this version of Node can decode, listed for an error message. */
export function knownCodings(): string {
  return zlib.createZstdDecompress ? 'gzip, deflate, br or zstd' : 'gzip, deflate or br';
}

// Some senders leave out deflate's zlib header.
const isRawDeflate = (first: Buffer): boolean => (first[0] & 0x0f) !== 8;

/** A decompressing stream, or `undefined` for an unknown coding. `first` is the first chunk of the data. */
export function createDecoder(coding: string, first: Buffer): Duplex | undefined {
  if (coding === 'gzip' || coding === 'x-gzip') return zlib.createGunzip();
  if (coding === 'deflate') return isRawDeflate(first) ? zlib.createInflateRaw() : zlib.createInflate();
  if (coding === 'br') return zlib.createBrotliDecompress();
  return coding === 'zstd' && zlib.createZstdDecompress ? createZstdDecoder(zlib.createZstdDecompress) : undefined;
}

/** Whether data in this coding could start with these bytes. Always true for a coding that Node doesn't know. */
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

/** Decompresses a response, if Node knows its coding. With `isPartial`, truncated data is decoded as far as it goes. */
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

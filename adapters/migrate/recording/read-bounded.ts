// Reads a file of requests with a size limit, so that a huge one gets a clear error.
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { isUtf16 } from './read-json';

/** The size of the largest file of requests that is read. In UTF-16 it may be twice this. */
export const MAX_FILE_MIB = 512;

/** A file's bytes, if they are within the limit. */
export function readBounded(file: string): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const mib = fstatSync(descriptor).size / 2 ** 20;
    const start = Buffer.alloc(2);
    if (mib > MAX_FILE_MIB) readSync(descriptor, start, 0, 2, 0);
    if (mib <= MAX_FILE_MIB * (isUtf16(start) ? 2 : 1)) return readFileSync(descriptor);
    throw new Error(
      `it has ${Math.ceil(mib)} MiB, and the limit is ${MAX_FILE_MIB} MiB. Export fewer requests, or leave the responses' content out`,
    );
  } finally {
    closeSync(descriptor);
  }
}

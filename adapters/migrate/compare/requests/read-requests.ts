import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { dirname } from 'node:path';
import { fromHar, slimEntry } from './har';
import { isWide, readJson } from './read-json';
import type { RequestList } from './recorded';

/** The size of the largest file of requests that is read. In UTF-16 it may be twice this. */
export const MAX_FILE_MIB = 512;

/** Reads a HAR file or a JSON list of inject's options. */
export function readRequests(file: string, origins: readonly string[]): RequestList {
  try {
    const data = readJson(readBounded(file), slimEntry);
    const { entries, creator } =
      (data as { log?: { entries?: unknown; creator?: { name?: unknown } } } | null)?.log ?? {};
    let list: RequestList;
    if (Array.isArray(entries)) list = fromHar(entries, String(creator?.name), origins, dirname(file));
    else if (!Array.isArray(data))
      throw new Error('it is neither a HAR file nor a JSON list such as [{ "method": "GET", "url": "/" }]');
    else if (origins.length > 0) throw new Error('--origin is for HAR files, and this is a list');
    else list = { recorded: data.map((request) => ({ request })), notes: [], skipped: [] };
    if (list.recorded.length === 0)
      throw new Error(['it has no HTTP requests, so nothing would be compared', ...list.skipped].join('. '));
    return list;
  } catch (error) {
    throw new Error(`Can't use ${file}: ${(error as Error).message}`, { cause: error });
  }
}

/** A file's bytes, if they are within the limit. */
export function readBounded(file: string): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const mib = fstatSync(descriptor).size / 2 ** 20;
    const start = Buffer.alloc(2);
    if (mib > MAX_FILE_MIB) readSync(descriptor, start, 0, 2, 0);
    if (mib <= MAX_FILE_MIB * (isWide(start) ? 2 : 1)) return readFileSync(descriptor);
    throw new Error(
      `it has ${Math.ceil(mib)} MiB, and the limit is ${MAX_FILE_MIB} MiB. Export fewer requests, or leave the responses' content out`,
    );
  } finally {
    closeSync(descriptor);
  }
}

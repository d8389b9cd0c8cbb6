import { dirname } from 'node:path';
import { fromHar, slimEntry } from './har';
import { readBounded } from '../../recording/read-bounded';
import { readJson } from '../../recording/read-json';
import type { RequestList } from './recorded';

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

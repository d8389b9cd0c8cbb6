import { readFileSync } from 'node:fs';
import { decodeText, readMark } from '../../../src/internal';
import { fromHar, type RequestList } from './har';

/** Reads a HAR file or a JSON list of inject's options. */
export function readRequests(file: string, origins: readonly string[]): RequestList {
  try {
    const data = parse(readFileSync(file));
    const entries = (data as { log?: { entries?: unknown } } | null)?.log?.entries;
    if (Array.isArray(data) && origins.length > 0) throw new Error('--origin is for HAR files, and this is a list');
    const list = Array.isArray(data)
      ? { requests: data, notes: [] }
      : Array.isArray(entries)
        ? fromHar(entries, origins)
        : undefined;
    if (!list) throw new Error('it is neither a HAR file nor a JSON list such as [{ "method": "GET", "url": "/" }]');
    if (list.requests.length === 0) throw new Error('it has no HTTP requests, so nothing would be compared');
    return list;
  } catch (error) {
    throw new Error(`Can't use ${file}: ${(error as Error).message}`, { cause: error });
  }
}

function parse(bytes: Buffer): unknown {
  // JSON starts with an ASCII character, so a zero beside it means UTF-16 even without a mark.
  const [rest, charset] = readMark(bytes, bytes[0] === 0 || bytes[1] === 0 ? 'utf-16' : undefined);
  const text = decodeText(rest, charset ?? 'UTF-8', 'it');
  try {
    return JSON.parse(text);
  } catch (error) {
    // Not V8's own message, which quotes the file, and that may hold a token.
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    const where = position ? ` at line ${text.slice(0, Number(position)).split('\n').length}` : '';
    throw new Error(`it is not valid JSON${where}`, { cause: error });
  }
}

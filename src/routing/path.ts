import type { IncomingMessage } from 'node:http';
import parseurl from 'parseurl';
import { Ex } from '../errors/ex';
import type { Pattern } from './pattern';

/**
 * The path that is matched, or `undefined` for a target that can't be parsed. Express and Connect use
 * the same parser, so Arbor never sees another path than a guard before it saw.
 */
export function requestPath(req: IncomingMessage): string | undefined {
  try {
    const url = parseurl(req);
    // Once a mount path is stripped, "//a@b/admin#" parses as a host and "/admin", which no outer guard saw.
    return url?.host && req.url?.startsWith('/') ? undefined : (url?.pathname ?? undefined);
  } catch {
    return undefined;
  }
}

/** Where the segment ends whose leading slash is at `slash`. */
export function segmentEnd(path: string, slash: number): number {
  const end = path.indexOf('/', slash + 1);
  return end === -1 ? path.length : end;
}

/** Adds the params of a matching path to `params`. A broken escape throws a 400, except in the rest if `rawRest`. */
export function readParams(pattern: Pattern, path: string, params: Record<string, string>, rawRest: boolean): void {
  let at = 0;
  for (const { text, isParam } of pattern.segments) {
    const end = segmentEnd(path, at);
    if (isParam) params[text] = decode(text, path.slice(at + 1, end), false);
    at = end;
  }
  if (pattern.wild) params.wild = decode('wild', path.slice(at) || '/', rawRest);
}

function decode(name: string, value: string, tolerant: boolean): string {
  if (!value.includes('%')) return value;
  try {
    return decodeURIComponent(value);
  } catch {
    if (tolerant) return value;
    throw Ex.BadRequest(`The param "${name}" has a broken percent-escape`);
  }
}

import type { IncomingMessage } from 'node:http';
import parseurl from 'parseurl';
import { tryDecodeUri } from '../http/request-url';
import type { Pattern } from './pattern';

/**
 * The path to match routes against, or `undefined` if the request target is malformed. Express and Connect use the same
 * parser, so Arbor always sees the same path as the guards that ran before it.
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

/** The index at which a segment ends, given the index of its leading slash. */
export function segmentEnd(path: string, slash: number): number {
  const end = path.indexOf('/', slash + 1);
  return end === -1 ? path.length : end;
}

/** A param whose percent-escape can't be decoded. */
export interface MalformedParam {
  name: string;
  value: string;
  /** Whether one of the host's guards was skipped because of this param. */
  hasSkippedGuard?: boolean;
}

/** Adds the params of a matching path to `params`. Stops at the first malformed param, and returns that one. */
export function readParams(
  pattern: Pattern,
  path: string,
  params: Record<string, string>,
  allowsMalformedWildcard: boolean,
): MalformedParam | undefined {
  let at = 0;
  for (const { text: name, isParam } of pattern.segments) {
    const start = at + 1;
    at = segmentEnd(path, at);
    if (!isParam) continue;
    const value = path.slice(start, at);
    const decoded = tryDecodeUri(value);
    if (decoded === undefined) return { name, value };
    params[name] = decoded;
  }
  if (!pattern.wild) return undefined;
  const rest = path.slice(at) || '/';
  const decoded = tryDecodeUri(rest);
  if (decoded === undefined && !allowsMalformedWildcard) return { name: 'wild', value: rest };
  params.wild = decoded ?? rest;
  return undefined;
}

/** The length of the part of a matching path that comes before the pattern's wildcard. */
export function prefixLength({ segments }: Pattern, path: string): number {
  return segments.reduce((at) => segmentEnd(path, at), 0);
}

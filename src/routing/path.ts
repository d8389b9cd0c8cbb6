import type { IncomingMessage } from 'node:http';
import parseurl from 'parseurl';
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

/** A param whose percent-escape can't be decoded. */
export interface MalformedParam {
  name: string;
  value: string;
  /** Whether a guard of the host's could not run because of it. */
  hasSkippedGuard?: boolean;
}

/** Adds the params of a matching path to `params`. It stops at a param with a broken escape, and returns that. */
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
    const decoded = decode(value);
    if (decoded === undefined) return { name, value };
    params[name] = decoded;
  }
  if (!pattern.wild) return undefined;
  const rest = path.slice(at) || '/';
  const decoded = decode(rest);
  if (decoded === undefined && !allowsMalformedWildcard) return { name: 'wild', value: rest };
  params.wild = decoded ?? rest;
  return undefined;
}

/** How much of a matching path the pattern's own segments take. */
export function prefixLength({ segments }: Pattern, path: string): number {
  return segments.reduce((at) => segmentEnd(path, at), 0);
}

function decode(value: string): string | undefined {
  try {
    return value.includes('%') ? decodeURIComponent(value) : value;
  } catch {
    return undefined;
  }
}

// Selects renderers and error handlers by the Content-Type of the response.
import { isJsonType, mediaType } from '../http/header-values';
import { joinUrls, parsePattern } from '../routing/pattern';
import { ALL, RouteTree, type MatchSettings } from '../routing/route-tree';
import { resolveTree, SCOPE } from './tree';

/** A renderer or error handler with the media range that it takes. */
export interface Typed<Item> {
  range: string;
  handler: Item;
  /** The paths that the handler is limited to, if any. */
  scope: RouteTree | undefined;
}

/** How closely a range fits a media type: 0 is exact, and `Infinity` is no match. */
export function typeDistance(range: string, type: string): number {
  if (range === type) return 0;
  if (range === 'application/json' && isJsonType(type)) return 1;
  if (range === '*' || range === '*/*') return 3;
  return range.endsWith('/*') && type.startsWith(range.slice(0, -1)) ? 2 : Infinity;
}

/** Prepares the renderers or error handlers of the branch at `url` for `matchingType`. */
export function withMediaRanges<Item extends { contentType: string; [SCOPE]?: string }>(
  handlers: readonly Item[],
  url: string,
  settings: MatchSettings,
): Typed<Item>[] {
  return handlers.map(resolveTree).map((handler) => {
    const within = handler[SCOPE] && joinUrls(url, handler[SCOPE]);
    const scope = within ? new RouteTree(settings) : undefined;
    scope?.add({ method: ALL, pattern: parsePattern(within!, `Scope ${within}`) });
    return { range: mediaType(handler.contentType), handler, scope };
  });
}

/** The handlers that accept a type at a path: the most specific range first, then the nearest branch. */
export function matchingType<Item>(all: readonly Typed<Item>[], type: string, path: string): Typed<Item>[] {
  return all
    .filter(({ range, scope }) => typeDistance(range, type) < Infinity && (!scope || scope.find(ALL, path)))
    .sort((a, b) => typeDistance(a.range, type) - typeDistance(b.range, type));
}

// Renderers and error handlers are chosen by the type that a response has.
import { isJsonType, mediaType } from '../http/header-values';
import { joinUrls, parsePattern } from '../routing/pattern';
import { ALL, RouteTree, type MatchSettings } from '../routing/route-tree';
import { resolveTree, SCOPE } from './tree';

/** A renderer or error handler with the media range that it takes. */
export interface Typed<Item> {
  range: string;
  handler: Item;
  /** The paths that it is for, if not all. */
  scope: RouteTree | undefined;
}

/** How closely a range fits a media type: 0 is exact, and `Infinity` is no match. */
export function typeDistance(range: string, type: string): number {
  if (range === type) return 0;
  if (range === 'application/json' && isJsonType(type)) return 1;
  if (range === '*' || range === '*/*') return 3;
  return range.endsWith('/*') && type.startsWith(range.slice(0, -1)) ? 2 : Infinity;
}

/** The renderers or error handlers of a branch at `url`. */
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

/** Those that take a type at a path: the most specific first, then the nearest. */
export function matchingType<Item>(all: readonly Typed<Item>[], type: string, path: string): Typed<Item>[] {
  return all
    .filter(({ range, scope }) => typeDistance(range, type) < Infinity && (!scope || scope.find(ALL, path)))
    .sort((a, b) => typeDistance(a.range, type) - typeDistance(b.range, type));
}

import { isJsonType, mediaType } from '../http/media-type';
import { joinUrls, parsePattern } from '../routing/pattern';
import { ALL, RouteTree, type MatchSettings } from '../routing/route-tree';
import { SCOPE } from './tree';

/** A renderer or error handler with the media range that it takes. */
export interface Typed<Handler> {
  range: string;
  handler: Handler;
  covers?: (path: string) => boolean;
}

/** How closely a range fits a media type: 0 is exact, and `Infinity` is no match. */
export function distance(range: string, type: string): number {
  if (range === type) return 0;
  if (range === 'application/json' && isJsonType(type)) return 1;
  if (range === '*' || range === '*/*') return 3;
  return range.endsWith('/*') && type.startsWith(range.slice(0, -1)) ? 2 : Infinity;
}

/** The renderers or error handlers that a branch has and inherits, nearest first. */
export class ByType<Handler extends { contentType: string; [SCOPE]?: string }> {
  constructor(
    private readonly settings: MatchSettings,
    private readonly entries: Typed<Handler>[] = [],
  ) {}

  /** The set of a child branch at `url`. */
  extend(handlers: readonly Handler[] | undefined, url: string): ByType<Handler> {
    if (!handlers?.length) return this;
    const own = handlers.map((handler): Typed<Handler> => {
      const scope = handler[SCOPE];
      return {
        range: mediaType(handler.contentType),
        handler,
        covers: scope ? this.scopeTest(joinUrls(url, scope)) : undefined,
      };
    });
    return new ByType(this.settings, [...own, ...this.entries]);
  }

  /** Whether a handler is one of these. */
  has(handler: Handler): boolean {
    return this.entries.some((each) => each.handler === handler);
  }

  /** Those that take a type at a path: the most specific first, then the nearest. */
  matching(type: string, path: string): readonly Typed<Handler>[] {
    if (this.entries.length === 0) return this.entries;
    if (this.entries.length === 0) return this.entries;
    return this.entries
      .filter(({ range, covers }) => distance(range, type) < Infinity && (covers?.(path) ?? true))
      .sort((a, b) => distance(a.range, type) - distance(b.range, type));
  }

  private scopeTest(url: string): (path: string) => boolean {
    const tree = new RouteTree(this.settings);
    tree.add({ method: ALL, pattern: parsePattern(url, `Scope ${url}`) });
    return (path) => tree.find(ALL, path) !== undefined;
  }
}

import type { ServerResponse } from 'node:http';
import { mediaType } from '../http/media-type';
import { byType, distance, type Typed } from '../model/by-type';
import type { RendererData } from '../model/tree';
import { isData, isFetchResponse } from './send-value';

/** The media type that a response has so far. */
export function responseType(res: ServerResponse): string | undefined {
  const header = res.getHeader('content-type');
  return header ? mediaType(String(header)) : undefined;
}

/** The branch's renderer that fits the response's type best, unless a built-in one fits better. */
export function chooseRenderer(
  payload: unknown,
  given: string | undefined,
  renderers: readonly Typed<RendererData>[],
  path: string,
  res: ServerResponse,
): RendererData | undefined {
  const type = given ?? 'text/plain';
  const custom = renderers.length > 0 ? byType(renderers, type, path)[0] : undefined;
  // Node would send whatever a renderer wrote for a 205.
  if (!custom || res.statusCode === 205 || isFetchResponse(payload)) return undefined;

  // The built-in renderers compete as those of an outermost branch would. Untyped data isn't text.
  const builtIn =
    !given && isData(payload) ? Infinity : Math.min(distance('application/json', type), distance('text/*', type));
  if (distance(custom.range, type) > builtIn) return undefined;
  // Else a text renderer that calls res.send() would label users' text as HTML.
  if (!given && !res.headersSent && custom.range.startsWith('text/')) res.setHeader('Content-Type', type);
  return custom.handler;
}

import type { ServerResponse } from 'node:http';
import { mediaType } from '../http/media-type';
import type { Bundle } from '../model/bundle';
import { distance } from '../model/by-type';
import type { Plan } from '../model/compile';
import { isData, renderBuiltIn } from './built-in-renderers';

/** The media type that a response has so far. */
export function responseType(res: ServerResponse): string | undefined {
  const header = res.getHeader('content-type');
  return header ? mediaType(String(header)) : undefined;
}

/** Hands a payload to the renderer that fits the response's type best. */
export function render(payload: unknown, plan: Plan, path: string, bundle: Bundle, withEtag: boolean): unknown {
  const { req, res } = bundle;
  const given = responseType(res);
  const type = given ?? 'text/plain';
  const custom = plan.renderers.matching(type, path)[0];

  if (custom) {
    // The built-in renderers compete as those of an outermost branch would. Untyped data isn't text.
    const builtIn =
      !given && isData(payload) ? Infinity : Math.min(distance('application/json', type), distance('text/*', type));
    if (distance(custom.range, type) <= builtIn) {
      // Else a text renderer that calls res.send() would label users' text as HTML.
      if (!given && !res.headersSent && custom.range.startsWith('text/')) res.setHeader('Content-Type', type);
      return custom.handler.action(payload, bundle);
    }
  }
  return renderBuiltIn(payload, given, req, res, withEtag);
}

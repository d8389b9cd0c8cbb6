import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Source, MountOptions } from '../../src/index';
import { createListener, createMount } from '../../src/internal';

/** A branch or app as one `(req, res, next)` function, whose cost doesn't grow with the number of routes. */
export function toMiddleware<
  Req extends IncomingMessage = IncomingMessage,
  Res extends ServerResponse = ServerResponse,
>(source: Source, options?: MountOptions<Req, Res>): ReturnType<typeof createListener> {
  return createListener(createMount('toMiddleware', source, options));
}

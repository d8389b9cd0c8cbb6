import type * as current from '../../../src/index';
import { loggerOf, type Logger } from '../logger';
import { oldBundle } from '../old-bundle';
import { oldGetBody, type OldGetBody } from '../old-get-body';

/** The current bundle, with the older `getBody`, a logger and `params['**']`. */
export interface Bundle extends Omit<current.Bundle, 'getBody'> {
  getBody: OldGetBody;
  logger: Logger;
}

/** An action, by its older name. */
export type Handler = (bundle: Bundle) => unknown;

/** The app's `maxPayloadSize`, by the context of each request. */
export const payloadLimits = new WeakMap<object, number>();

/** A bundle as 0.0 had it. */
export function toOldBundle(bundle: current.Bundle): Bundle {
  const getBody = oldGetBody(bundle.getBody, { fillBooleans: true, maxPayloadSize: payloadLimits.get(bundle.context) });
  return oldBundle(bundle, { getBody, logger: loggerOf(bundle) });
}

/** A handler as an action. In 0.0 the default type always named its charset. */
export function toAction(handler: Handler): current.Action {
  return async (bundle) => {
    const { res } = bundle;
    const payload = await handler(toOldBundle(bundle));
    const isText = payload !== undefined && typeof payload !== 'object';
    if (isText && !res.headersSent && !res.hasHeader('Content-Type'))
      res.setHeader('Content-Type', 'text/plain; charset=utf-8');
    return payload;
  };
}

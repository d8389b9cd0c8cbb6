import type * as current from '../../../src/index';
import { loggerOf, type Logger } from '../logger';
import { oldGetBody, type OldGetBody } from '../old-get-body';

/** The current bundle, with the older `getBody`, a logger and `params['**']`. */
export interface Bundle extends Omit<current.Bundle, 'getBody'> {
  getBody: OldGetBody;
  logger: Logger;
}

/** An action, by its older name. */
export type Handler = (bundle: Bundle) => unknown;

/** A bundle as 0.0 had it. */
export function toOldBundle(bundle: current.Bundle): Bundle {
  const { params } = bundle;
  if (params.wild !== undefined) params['**'] ??= params.wild;
  return { ...bundle, getBody: oldGetBody(bundle.getBody, true), logger: loggerOf(bundle) };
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

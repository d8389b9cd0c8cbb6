import type { IncomingMessage, ServerResponse } from 'node:http';
import { mayGoUnawaited } from '../errors/promises';
import { onFirstUse } from '../http/on-first-use';
import type { GetBody, GetBodyOptions } from './options';

const bodyReader = onFirstUse<typeof import('./get-body')>(() => require('./get-body'));

/** The key under which a request has the body that all its mounts share. */
export const BODY: unique symbol = Symbol.for('arbor-express.body');

/** The request that a `getBody` reads, and how. */
export interface BodySource {
  req: IncomingMessage;
  res: ServerResponse;
  /** Whether `req.body`, and the size limit of the parser that made it, come before the bytes. */
  trustsParser: boolean;
  /** Told of each array of a JSON body that is cut to its first value. */
  onCut(field: string): void;
  /** Told when a body is left unread, because the host's parsers did not take its type. */
  onPassedOver(): void;
}

/** The `getBody` of a request. Nothing is read, or loaded, until it is called. */
export function createGetBody(source: BodySource): GetBody {
  return ((options: GetBodyOptions = {}) => mayGoUnawaited(bodyReader().getBody(source, options))) as GetBody;
}

/** Ends the `req.body` that `getBody` has offered, if it has. */
export function withdrawOfferedBody(req: IncomingMessage & { [BODY]?: { withdraw(): void } }): void {
  req[BODY]?.withdraw();
}

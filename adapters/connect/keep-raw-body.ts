import type { IncomingMessage, ServerResponse } from 'node:http';

/**
 * Keeps a parser's bytes in `req.rawBody`, for `getBody({ raw: true })`: `express.json({ verify: keepRawBody })`.
 * @example
 * express().use(express.json({ verify: keepRawBody }));
 */
export function keepRawBody(req: IncomingMessage, _res: ServerResponse, bytes: Buffer): void {
  (req as IncomingMessage & { rawBody?: Buffer }).rawBody = bytes;
}

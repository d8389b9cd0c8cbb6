import type { IncomingMessage } from 'node:http';
import { requestPath, type HostRequest } from '../../src/internal';

/** The part of the path that the host has stripped. Connect doesn't say which. */
export function mountPath(req: HostRequest): string {
  if (req.baseUrl !== undefined) return req.baseUrl;
  if ((req.originalUrl ?? req.url) === req.url) return '';
  const whole = requestPath({ url: req.originalUrl } as IncomingMessage) ?? '';
  const rest = requestPath(req) ?? '';
  if (whole.endsWith(rest)) return whole.slice(0, whole.length - rest.length);
  return rest === '/' ? whole : '';
}

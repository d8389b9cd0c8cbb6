import { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Host } from '../hosts/host';
import type { Bundle, BundleContext } from '../model/bundle';
import { Exchange } from '../pipeline/exchange';
import { createMount, type MountOptions } from '../pipeline/mount';
import { MemorySocket } from './memory-socket';
import { applyExtras, splitExtras, toTestRequest, type InjectOptions, type WithExtras } from './test-request';

/** The options of `createTestBundle`: a request, and what its route and earlier actions would have added. */
export interface TestBundleOptions<Context = BundleContext> extends InjectOptions {
  /** Default: none. */
  params?: Record<string, string>;
  /** The bundle's `context`. If you set it, `guard.action(fn)` skips its guards and `fn` sees it. Default: empty. */
  context?: Context;
  /** The secret for signed cookies, as on a mount. Default: none. */
  cookieSecret?: MountOptions['cookieSecret'];
}

/** A bundle for calling one action directly. With `body: null`, feed the request with `req.push()`. */
export function createTestBundle(given: WithExtras<TestBundleOptions> = {}): Bundle {
  const [ownOptions, extras] = splitExtras(given, ['params', 'context', 'cookieSecret']);
  const { params = {}, context, cookieSecret, ...options } = ownOptions;
  const { method, path, secure, headers, body } = toTestRequest('createTestBundle', options);
  const socket = new MemorySocket(secure) as unknown as Socket;

  const req = Object.assign(new IncomingMessage(socket), {
    method,
    url: path,
    httpVersion: '1.1',
    httpVersionMajor: 1,
    httpVersionMinor: 1,
  });
  for (const [name, value] of Object.entries(headers)) {
    req.headers[name.toLowerCase()] = [value].flat().join(name.toLowerCase() === 'cookie' ? '; ' : ', ');
    for (const each of [value].flat()) req.rawHeaders.push(name, each);
  }
  const end = (bytes: Buffer | undefined): void => {
    if (bytes) req.push(bytes);
    req.complete = true;
    req.push(null);
  };
  if (body && 'then' in body) body.then(end, (error) => req.destroy(error));
  else if (body !== null) end(body);

  applyExtras(req, extras);

  const res = new ServerResponse(req);
  res.assignSocket(socket);
  // A real server would forward these two events.
  res.on('finish', () => socket.emit('close'));
  socket.on('drain', () => res.emit('drain'));

  const exchange = new Exchange(createMount('createTestBundle', {}, { cookieSecret }), new Host(req, res, undefined));
  exchange.skipsGuards = Boolean(context);
  return Object.assign(exchange.bundle, {
    params,
    context: context ?? {},
    methods: method === 'GET' ? ['GET', 'HEAD'] : [method],
  });
}

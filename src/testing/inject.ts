// Sends a request through Node's real HTTP client and server over a socket in memory, so that no port is opened.
import { ClientRequest, createServer, OutgoingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { ParsedBody } from '../body/options';
import { toDictionaryMode } from '../express/app';
import { InjectedResponse, parseResponse } from './injected-response';
import { MemorySocket } from './memory-socket';
import { toListener, type Target } from './target';
import { applyExtras, splitExtras, toTestRequest, type InjectOptions, type WithExtras } from './test-request';

/** The options of `getResponse`. */
export interface GetResponseOptions {
  raw?: boolean;
}

/** Waits for the end of the response. */
export interface GetResponse {
  /** The bytes as they were sent. */
  (options: { raw: true }): Promise<Buffer>;
  /** Parsed JSON, a string for `text/*`, or else a Buffer. */
  <T = ParsedBody>(options?: GetResponseOptions): Promise<T>;
}

/** What `inject` returns: a request in progress, and its response. */
export interface Injection {
  /** The client's side of the request: write to it after `body: null`, or destroy it to disconnect. */
  req: ClientRequest;
  res: InjectedResponse;
  getResponse: GetResponse;
}

// nock and msw replace Node's class with a proxy or a subclass, which would open a real connection.
function nodeClientRequest(prototype: object = ClientRequest.prototype): typeof ClientRequest {
  const parent: object = Object.getPrototypeOf(prototype);
  return parent === OutgoingMessage.prototype
    ? (prototype.constructor as typeof ClientRequest)
    : nodeClientRequest(parent);
}

/** Sends a request to an app in memory. */
export function inject(target: Target, given: WithExtras<InjectOptions> = {}): Injection {
  const [options, extras] = splitExtras(given);
  const listener = toListener('inject', target);
  const { method, path, secure, headers, body } = toTestRequest('inject', options);
  const [client, socket] = MemorySocket.pair(secure);
  const res = new InjectedResponse(() => req.destroy());
  const fail = (error: unknown): void => void res.destroy(error as Error);

  const req: ClientRequest = new (nodeClientRequest())({
    method,
    path,
    headers,
    setHost: false,
    createConnection: () => client as unknown as Socket,
  });
  req.on('response', (response) => res.receive(response)).on('error', (error) => res.statusCode === 0 && fail(error));

  // Node's own server makes the objects, because Express swaps their prototypes. The server never listens on a port.
  const server = createServer({ requireHostHeader: false }, (incoming, outgoing) => {
    toDictionaryMode(incoming, outgoing);
    applyExtras(incoming, extras);
    new Promise((resolve) => resolve(listener(incoming, outgoing))).catch(fail);
  });
  server.emit('connection', socket);

  if (body === null) req.flushHeaders();
  else if (body && 'then' in body) body.then((bytes) => req.end(bytes), fail);
  else req.end(body);

  async function getResponse({ raw = false } = {}): Promise<unknown> {
    const bytes = await res.collect();
    return raw ? bytes : parseResponse(bytes, res.headers);
  }
  return { req, res, getResponse: getResponse as GetResponse };
}

/**
 * The older name of `Injection`.
 * @deprecated Use `Injection`.
 */
export type Inject = Injection;

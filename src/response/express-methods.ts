import type { ServerResponse } from 'node:http';
import { statusText } from '../errors/ex';
import { onFirstUse } from '../http/on-first-use';
import { sendBody, weakEtag, type Output } from './send-body';

const encodeUrl = onFirstUse<(url: string) => string>(() => require('encodeurl'));
const negotiator = onFirstUse<new (req: object) => { mediaType(offered: string[]): string | undefined }>(() =>
  require('negotiator'),
);

type Settings = Record<string, unknown>;

const WITHOUT_BODY = [204, 205, 304];
const OWN_HEADERS = ['content-type', 'transfer-encoding', 'etag'];

const ownMethods = new WeakSet<object>();

/** The methods that Express adds to `res`, as far as they are called here. */
export interface ExpressMethods {
  set(name: string, value: unknown): void;
  status(status: number): void;
  json(value: unknown): void;
  send(body: unknown): void;
  sendStatus(status: number): void;
  redirect(...args: [url: string] | [status: number, url: string]): void;
  render(view: string, locals: object | undefined): void;
}

/** `res` itself, if it has those methods. `etag` overrules the app's setting for this response. */
export function expressMethods({ res: response, etag }: Output): ExpressMethods | undefined {
  const res = response as ServerResponse & ExpressMethods & { app?: { settings: object; get(name: string): unknown } };
  if (typeof res.json !== 'function' || typeof res.send !== 'function') return undefined;
  if (etag !== undefined && res.app && etag !== Boolean(res.app.get('etag fn'))) {
    const settings = Object.create(res.app.settings, { 'etag fn': { value: etag ? weakEtag : undefined } });
    res.app = Object.create(res.app, { settings: { value: settings } });
  }
  return res;
}

/** Whether an object that is given to this method gets to `JSON.stringify` with no wrapper or setting in between. */
export function hasPlainJson({ res, methods }: Output, method: 'json' | 'send'): boolean {
  const settings = (res as { app?: { settings?: Settings } }).app?.settings;
  if (!settings || settings['json replacer'] || settings['json spaces'] || settings['json escape']) return false;
  const isOwn = (name: string, setting: string): boolean => readsSetting(methods.unwrapped(name), setting);
  return isOwn('json', 'json replacer') && (method === 'json' || isOwn('send', 'etag fn'));
}

/**
 * Sends JSON text as `res.send` would, if no wrapper, header or status makes it a special case, and says whether it did.
 * Express would parse and rewrite the type that it has just set. To skip that gains 13%.
 */
export function sendsPlainly(text: string, { req, res, methods }: Output): boolean {
  const { app, set, header } = res as unknown as { app: { settings: Settings }; set: unknown; header: unknown };
  const { headers, method } = req;
  const isConditional = headers['if-none-match'] !== undefined || headers['if-modified-since'] !== undefined;
  if (isConditional || method === 'HEAD' || WITHOUT_BODY.includes(res.statusCode)) return false;
  if (set !== header || !readsSetting(methods.unwrapped('send'), 'etag fn')) return false;
  if (OWN_HEADERS.some((name) => res.hasHeader(name))) return false;

  const etag = app.settings['etag fn'] as ((body: Buffer) => string | undefined) | undefined;
  // Middleware that wraps `end` gets text or bytes just where Express gives them.
  const body = etag || text.length >= 1000 ? Buffer.from(text) : text;
  res.setHeader('Content-Type', 'application/json; charset=utf-8');
  res.setHeader('Content-Length', String(Buffer.byteLength(body)));
  const tag = etag?.(body as Buffer);
  if (tag) res.setHeader('ETag', String(tag));
  res.end(body, (body === text ? 'utf8' : undefined)!);
  return true;
}

// A tracer may wrap a method on Express's own prototype, so only its source tells Express's from a wrapper.
function readsSetting(method: object, setting: string): boolean {
  if (ownMethods.has(method)) return true;
  const isOwn = Function.prototype.toString.call(method).includes(`app.get('${setting}')`);
  if (isOwn) ownMethods.add(method);
  return isOwn;
}

/** What Express's methods do with their default settings, for Connect and node:http. */
export function withoutExpress(output: Output): ExpressMethods {
  const { req, res } = output;
  const methods: ExpressMethods = {
    set: (name, value) => void res.setHeader(name, Array.isArray(value) ? value.map(String) : String(value)),
    status: (status) => void (res.statusCode = status),
    json(value) {
      const json: string | undefined = JSON.stringify(value);
      setType(res, 'application/json');
      methods.send(json);
    },
    send(body) {
      if (ArrayBuffer.isView(body)) {
        if (!res.hasHeader('content-type')) res.setHeader('Content-Type', 'application/octet-stream');
        return sendBody(Buffer.from(body.buffer, body.byteOffset, body.byteLength), output);
      }
      if (typeof body === 'string') setType(res, 'text/html');
      else if (body != null) return methods.json(body);
      sendBody(body ?? '', output);
    },
    sendStatus(status) {
      res.setHeader('Content-Type', 'text/plain').statusCode = status;
      methods.send(statusText(status).replace('Error ', ''));
    },
    redirect(...args: [string] | [number, string]) {
      const [status, url] = args.length === 1 ? [302, args[0]] : args;
      const location = encodeUrl()(url);
      const type = new (negotiator())(req).mediaType(['text/plain', 'text/html']);
      const text = `${statusText(status)}. Redirecting to ${location}`;
      const vary = String(res.getHeader('Vary') ?? '');
      res.setHeader('Location', location).statusCode = status;
      if (!/(?:^|,)\s*(?:accept|\*)\s*(?:,|$)/i.test(vary)) res.setHeader('Vary', vary ? `${vary}, Accept` : 'Accept');
      if (type) res.setHeader('Content-Type', `${type}; charset=utf-8`);
      const body =
        type === 'text/html' ? `<p>${text.replace(/[&'"<>]/g, (char) => `&#${char.charCodeAt(0)};`)}</p>` : text;
      sendBody(type ? body : '', { ...output, etag: false });
    },
    render() {
      throw new TypeError(
        "Reply.render needs Express's view engine. Run fromExpress(app) first, with an app that has one, or return Reply.send(html)",
      );
    },
  };
  return methods;
}

// Text always leaves as UTF-8, whatever charset was named.
function setType(res: ServerResponse, fallback: string): void {
  const type = String(res.getHeader('Content-Type') ?? fallback);
  res.setHeader('Content-Type', `${type.replace(/;\s*charset=[^;]*/i, '')}; charset=utf-8`);
}

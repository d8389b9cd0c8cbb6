// The methods that Express adds to `res`, and their equivalents for Connect and node:http. A `Reply` is sent by these.
import type { ServerResponse } from 'node:http';
import { basename, isAbsolute, resolve } from 'node:path';
import { statusText } from '../errors/ex';
import { shown } from '../errors/setup-error';
import type { FileOptions } from '../files/stream-file';
import { onFirstUse } from '../http/on-first-use';
import { sendBody, weakEtag, type Output } from '../http/send-body';

const fileSender = onFirstUse<typeof import('../files/stream-file')>(() => require('../files/stream-file'));
const disposition = onFirstUse<typeof import('content-disposition')>(() => require('content-disposition'));
const encodeUrl = onFirstUse<(url: string) => string>(() => require('encodeurl'));
const negotiator = onFirstUse<new (req: object) => { mediaType(offered: string[]): string | undefined }>(() =>
  require('negotiator'),
);

/** The methods that Express adds to `res`, as far as they are called here. */
export interface ExpressMethods {
  set(name: string, value: unknown): void;
  status(status: number): void;
  json(value: unknown): unknown;
  send(body: unknown): unknown;
  sendStatus(status: number): unknown;
  redirect(...args: [url: string] | [status: number, url: string]): unknown;
  render(view: string, locals: object | undefined): unknown;
  sendFile(path: string, options: FileOptions): unknown;
  download(path: string, filename: string | undefined, options: FileOptions): unknown;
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
    sendFile(path, options) {
      if (typeof path !== 'string' || !(options.root || isAbsolute(path)))
        throw new TypeError(`Reply.sendFile takes an absolute path, or the "root" option, not ${shown(path)}`);
      return fileSender().streamFile(output, encodeURI(path), { ...options, etag: output.etag ?? true });
    },
    download(path, filename, options) {
      const headers = { ...options.headers, 'Content-Disposition': disposition().create(basename(filename || path)) };
      return methods.sendFile(options.root ? path : resolve(path), { ...options, headers });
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

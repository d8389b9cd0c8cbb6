import { validateHeaderName, validateHeaderValue } from 'node:http';
import { shown } from '../errors/setup-error';
import { sendText } from '../express/plain-send';
import { expressMethods, withoutExpress, type ExpressMethods } from '../express/response-methods';
import type { Output } from '../http/send-body';
import type { Reply, ReplyHeaders } from './reply';
import { snapshotOf, textFor, valueFor } from './snapshot';
import { headersSentError } from './watch';

/**
 * Sends a reply with Express's own methods, or with their equivalents where there is no Express. It returns the
 * method's result, which is a promise if the app has wrapped that method in an async function.
 */
export function sendReply(reply: Reply, output: Output): unknown {
  const { kind, status } = reply;
  // Checked before any is set. Middleware may send from a callback, where Node's own error would end the process.
  if ((status !== undefined || kind === 'sendStatus') && !(status! >= 200 && status! <= 999)) {
    throw new RangeError(`Reply.${kind} takes a status from 200 to 999, not ${shown(status)}`);
  }
  const headers = checkHeaders(kind, reply.headers);
  // A view or file is sent from a callback, where Node's refusal would end the process.
  if (output.res.headersSent && (kind === 'render' || reply.file)) throw headersSentError();
  const res = expressMethods(output) ?? withoutExpress(output);
  for (const [name, value] of headers) res.set(name, value);
  if (status !== undefined && kind !== 'sendStatus' && kind !== 'redirect') res.status(status);
  switch (kind) {
    case 'json':
    case 'send':
      return sendBodyOf(reply, kind, res, output);
    case 'sendStatus':
      return res.sendStatus(status!);
    case 'redirect':
      return status === undefined ? res.redirect(reply.url!) : res.redirect(status, reply.url!);
    case 'end':
      return output.res.end();
    case 'render': {
      // A view reports its error later, through `req.next`.
      output.watcher.watch();
      const snapshot = snapshotOf(reply, reply.locals, output.request);
      return res.render(reply.view!, snapshot ? valueFor(snapshot) : reply.locals);
    }
    case 'sendFile':
    case 'download': {
      const { path, filename, options } = reply.file!;
      // A copy, because Express changes the options.
      const own = { ...options };
      if (options.headers) own.headers = Object.fromEntries(checkHeaders(kind, options.headers)) as ReplyHeaders;
      output.watcher.watch();
      return kind === 'sendFile' ? res.sendFile(path, own) : res.download(path, filename, own);
    }
    case 'next':
      throw new TypeError('Reply.next() is no answer, so only an action or an error handler may return it');
    default:
      return kind satisfies never;
  }
}

function sendBodyOf(reply: Reply, kind: 'json' | 'send', res: ExpressMethods, output: Output): unknown {
  const { body } = reply;
  if (kind === 'send' && typeof body === 'string') return sendText('send', body, output.res, res);
  const snapshot = snapshotOf(reply, body, output.request);
  if (!snapshot) return res[kind](body);
  const text = textFor(output.res, kind, snapshot);
  return text === undefined ? res[kind](valueFor(snapshot)) : sendText('json', text, output.res, res);
}

/** Throws for an invalid header, and returns the headers that have a value. */
function checkHeaders(kind: Reply['kind'], headers: ReplyHeaders | undefined): [string, unknown][] {
  if (!headers) return [];
  if (Symbol.iterator in headers) throw new TypeError(`Reply.${kind} takes its headers as a plain object`);
  const given = Object.entries(headers).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    validateHeaderName(name);
    validateHeaderValue(name, String(value));
  }
  return given;
}

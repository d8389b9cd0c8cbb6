import { validateHeaderName, validateHeaderValue } from 'node:http';
import { shown } from '../errors/setup-error';
import { expressMethods, withoutExpress, type ExpressMethods } from './express-methods';
import { headersSentError } from './guard';
import { isOwnMethod, isPlainJson, sendJsonText, sendText } from './plain-send';
import type { Reply } from './reply';
import type { Output } from './send-body';
import { snapshotOf, valueAsItWas, type Snapshot } from './snapshot';

/** Sends a reply by Express's own methods, or by their equivalents where there is no Express. */
export function sendReply(reply: Reply, output: Output): void {
  const { kind, status } = reply;
  const headers = checkHead(reply);
  // A view is sent from a callback, where Node's refusal would end the process.
  if (output.res.headersSent && kind === 'render') throw headersSentError();
  const res = expressMethods(output) ?? withoutExpress(output);
  for (const [name, value] of headers) res.set(name, value);
  if (kind === 'sendStatus') return res.sendStatus(status!);
  if (kind === 'redirect') return status === undefined ? res.redirect(reply.url!) : res.redirect(status, reply.url!);

  if (status !== undefined) res.status(status);
  const isText = kind === 'send' && typeof reply.body === 'string';
  if (isText && (res as object) === output.res) return sendText(reply.body as string, output.res, output.methods);
  if (kind === 'json' || kind === 'send') {
    const snapshot = snapshotOf(reply, output.request);
    return snapshot ? sendSnapshot(snapshot, kind, res, output) : res[kind](reply.body);
  }
  if (kind === 'end') return void output.res.end();
  // A view fails later, by `req.next`.
  output.guard.watch();
  res.render(reply.view!, reply.locals);
}

function sendSnapshot(snapshot: Snapshot, kind: 'json' | 'send', res: ExpressMethods, output: Output): void {
  const isExpress = (res as object) === output.res;
  if (snapshot.hasBigInt || (isExpress && !hasPlainJson(res, kind, output))) return res[kind](valueAsItWas(snapshot));
  // Without this, each value would be turned into JSON three times.
  sendJsonText(snapshot.text, output.res, output.methods, isExpress ? undefined : res);
}

/** Whether an object that is given to this method gets to `JSON.stringify` with no wrapper or setting in between. */
function hasPlainJson({ json, send }: ExpressMethods, kind: 'json' | 'send', { res, methods }: Output): boolean {
  if (!isPlainJson(res, methods.unwrapped(json))) return false;
  return kind === 'json' || isOwnMethod(res, 'send', methods.unwrapped(send));
}

// Before any of it is set: middleware may defer the answer to a callback, where Node's own refusal would end the process.
function checkHead({ kind, status, headers }: Reply): [string, unknown][] {
  if ((status !== undefined || kind === 'sendStatus') && !(status! >= 200 && status! <= 999)) {
    throw new RangeError(`Reply.${kind} takes a status from 200 to 999, not ${shown(status)}`);
  }
  if (!headers) return [];
  if (Symbol.iterator in headers) throw new TypeError(`Reply.${kind} takes its headers as a plain object`);
  const given = Object.entries(headers).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    validateHeaderName(name);
    validateHeaderValue(name, String(value));
  }
  return given;
}

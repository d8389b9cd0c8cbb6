// Turns a value that an action has returned into a response: by a renderer of the branch, or by a built-in one.
import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { isMadeByEx, type ServerEx } from '../errors/ex';
import { publicError } from '../errors/public-error';
import { expressMethods } from '../express/response-methods';
import { encodeForResponse, ownText } from '../http/encode-text';
import { isJsonType, mediaType } from '../http/header-values';
import { onFirstUse } from '../http/on-first-use';
import { sendBody, type Output } from '../http/send-body';
import { matchingType, typeDistance } from '../model/by-type';
import type { BranchScope } from '../model/compile';
import type { RendererData } from '../model/tree';
import { Reply } from './reply';
import { sendReply } from './send-reply';
import { isStream, sendStream } from './send-stream';

/** The media type that a response has so far. */
export function responseType(res: ServerResponse): string | undefined {
  const header = res.getHeader('content-type');
  return header ? mediaType(String(header)) : undefined;
}

/** The route or branch that a request is in, and the path that was matched. */
type Match = { scope: BranchScope; path: string };

/** The branch's renderer that fits the response's type best, unless a built-in one fits better. */
export function chooseRenderer(payload: unknown, res: ServerResponse, match: Match): RendererData | undefined {
  if (match.scope.renderers.length === 0) return undefined;
  const given = responseType(res);
  const type = given ?? 'text/plain';
  const [custom] = matchingType(match.scope.renderers, type, match.path);
  // Node would send whatever a renderer wrote for a 205.
  if (!custom || res.statusCode === 205 || isFetchResponse(payload)) return undefined;

  // The built-in renderers compete as those of an outermost branch would. Untyped data isn't text.
  const builtIn =
    !given && isData(payload)
      ? Infinity
      : Math.min(typeDistance('application/json', type), typeDistance('text/*', type));
  if (typeDistance(custom.range, type) > builtIn) return undefined;
  // Without a type, a text renderer that calls res.send() would label users' text as HTML.
  if (!given && !res.headersSent && custom.range.startsWith('text/')) res.setHeader('Content-Type', type);
  return custom.handler;
}

const fetchSender = onFirstUse<typeof import('./send-response')>(() => require('./send-response'));

/** Whether a payload is a fetch `Response`, of any realm or library. */
function isFetchResponse(value: unknown): value is Response {
  return (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag] === 'Response';
}

/** Whether a payload is an object, array, Buffer or stream, and so has no form as plain text. */
function isData(payload: unknown): payload is object {
  return typeof payload === 'object' && payload !== null;
}

/**
 * The built-in renderers. Sends a payload as JSON, text or bytes, and ends the response.
 * It returns what Express's method returned, as `sendReply` does.
 */
export function sendValue(value: unknown, output: Output): unknown {
  const { res } = output;
  const type = responseType(res);
  if (isFetchResponse(value)) return fetchSender().sendResponse(value, output);
  const payload = isData(value) ? toSendable(value) : value;
  const isOpen = !res.headersSent;
  const untyped = type === undefined && isOpen;
  const sender = isOpen && output.prefersExpress ? expressMethods(output) : undefined;

  if (isData(payload) && (ArrayBuffer.isView(payload) || isStream(payload))) {
    if (untyped) res.setHeader('Content-Type', 'application/octet-stream');
    if (isStream(payload)) return sendStream(payload, output);
    const bytes = Buffer.from(payload.buffer, payload.byteOffset, payload.byteLength);
    return sender ? sender.send(bytes) : sendBody(bytes, output);
  }

  if (typeof payload === 'function')
    throw new TypeError('An action returned a function. Call it, or list it in "actions"');
  const isJson = type === undefined ? isData(payload) : isJsonType(type);
  const text = isJson ? undefined : ownText(payload);
  if (text !== undefined) {
    if (untyped) res.setHeader('Content-Type', 'text/plain');
    return sender ? sender.send(text) : sendBody(encodeForResponse(text, res), output);
  }

  if (sender) return sendReply(Reply.json(payload), output);
  if (!isJson && res.statusCode !== 205) {
    throw new TypeError(
      `No renderer turns an object into ${type}. Add one to the branch's "renderers", or return a string`,
    );
  }
  const json: string | undefined = JSON.stringify(payload);
  if (json === undefined) throw new TypeError(`An action returned a ${typeof payload}, which has no form as JSON`);
  if (untyped) res.setHeader('Content-Type', 'application/json');
  sendBody(untyped ? json : encodeForResponse(json, res), output);
}

// Converts the values that JSON would turn into an empty object, and hides an error's `info`.
function toSendable(value: object): unknown {
  if (value instanceof Error && isMadeByEx(value)) return publicError(value as ServerEx);
  const tag = (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  if (tag === 'ArrayBuffer') return Buffer.from(value as ArrayBuffer);
  if (tag === 'Blob' || tag === 'File') return (value as Blob).stream();
  const isIterator = tag === 'Generator' || (Symbol.asyncIterator in value && 'next' in value && !isStream(value));
  return isIterator ? Readable.from(value as AsyncIterable<unknown>) : value;
}

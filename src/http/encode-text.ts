// Encodes a response's text in the charset that its Content-Type declares.
import type { ServerResponse } from 'node:http';
import { isJsonType, isUtf8Charset, mediaType } from './header-values';
import { onFirstUse } from './on-first-use';

/** iconv-lite, loaded on first use. */
export const iconv = onFirstUse<typeof import('iconv-lite')>(() => require('iconv-lite'));

const CHARSET = /;\s*charset\s*=\s*"?([^";\s]*)"?/i;

/** The charset in a response's Content-Type, or `undefined` for UTF-8. */
export function otherCharset(res: ServerResponse): string | undefined {
  const charset = CHARSET.exec(String(res.getHeader('Content-Type')))?.[1];
  return isUtf8Charset(charset) ? undefined : charset;
}

/** Encodes text, or returns `undefined` if the charset is unknown or can't represent every character. */
export function tryEncode(text: string, charset: string): Buffer | undefined {
  const { encodingExists, encode, decode } = iconv();
  if (!encodingExists(charset)) return undefined;
  const bytes = encode(text, charset);
  return decode(bytes, charset) === text ? bytes : undefined;
}

/**
 * Encodes text in the response's charset. If a character would be lost, the text stays UTF-8 and the header is
 * corrected. A header without a charset gets `charset=utf-8` when the text isn't ASCII, unless JSON implies that.
 */
export function encodeForResponse(text: string, res: ServerResponse): string | Buffer {
  const charset = otherCharset(res);
  const encoded = charset && tryEncode(text, charset);
  if (encoded) return encoded;
  if (res.headersSent || Buffer.byteLength(text) === text.length) return text;
  const header = String(res.getHeader('Content-Type'));
  const needsUtf8 = charset || !(CHARSET.test(header) || isJsonType(mediaType(header)));
  if (needsUtf8) res.setHeader('Content-Type', `${header.replace(CHARSET, '')}; charset=utf-8`);
  return text;
}

/** The text of a primitive, or of an object with a custom `toString`, such as an id or a template's result. Arrays don't count. */
export function ownText(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value) || !('toString' in value)) return undefined;
  const text = String(value);
  return /^\[object \w+\]$/.test(text) ? undefined : text;
}

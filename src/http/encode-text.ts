import type { ServerResponse } from 'node:http';
import { isUtf8Charset } from './header-values';
import { onFirstUse } from './on-first-use';

/** The library of charsets. */
export const iconv = onFirstUse<typeof import('iconv-lite')>(() => require('iconv-lite'));

const CHARSET = /;\s*charset\s*=\s*"?([^";\s]*)"?/i;

/** The charset that a response's type names, unless it is UTF-8. */
export function otherCharset(res: ServerResponse): string | undefined {
  const charset = CHARSET.exec(String(res.getHeader('Content-Type')))?.[1];
  return isUtf8Charset(charset) ? undefined : charset;
}

/** Text in a charset, or `undefined` if that charset is unknown or lacks one of its characters. */
export function tryEncode(text: string, charset: string): Buffer | undefined {
  const { encodingExists, encode, decode } = iconv();
  if (!encodingExists(charset)) return undefined;
  const bytes = encode(text, charset);
  return decode(bytes, charset) === text ? bytes : undefined;
}

/**
 * Text in the charset that the response names. If that would lose a character, the text stays UTF-8 and the header
 * is corrected. With `namesUtf8`, a header that names no charset gets one for text that isn't ASCII.
 */
export function encodeForResponse(
  text: string,
  res: ServerResponse,
  { namesUtf8 }: { namesUtf8: boolean },
): string | Buffer {
  const charset = otherCharset(res);
  const encoded = charset && tryEncode(text, charset);
  if (encoded) return encoded;
  if (res.headersSent || !(charset || namesUtf8) || Buffer.byteLength(text) === text.length) return text;
  const header = String(res.getHeader('Content-Type'));
  if (charset || !CHARSET.test(header)) res.setHeader('Content-Type', `${header.replace(CHARSET, '')}; charset=utf-8`);
  return text;
}

/** The text of an object with a `toString` of its own, such as an id or a template's result. An array has none. */
export function ownText(value: object): string | undefined {
  if (Array.isArray(value) || !('toString' in value)) return undefined;
  const text = String(value);
  return /^\[object \w+\]$/.test(text) ? undefined : text;
}

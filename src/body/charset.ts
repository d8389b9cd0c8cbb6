// Decodes the text of a request strictly. Node's own decoding knows few charsets, and hides invalid bytes.
import { isUtf8 } from 'node:buffer';
import { Ex } from '../errors/ex';
import { iconv } from '../http/encode-text';
import { isUtf8Charset } from '../http/header-values';

const UTF_16 = /^(?:utf-?16|ucs-?2)-?([lb]e)?$/i;
// iconv-lite also knows these, but they aren't charsets.
const NOT_CHARSETS = /^(?:base64|hex|binary|_|internal|constructor)/i;

/** Whether a charset writes ASCII characters with more than one byte. */
export function isWideCharset(charset: string | undefined): boolean {
  return charset !== undefined && /^(?:utf-?(?:16|32)|ucs)/i.test(charset);
}

/** The charset named by a form's `_charset_` field, unless it is unknown or wide. */
export function formCharset(name: string | undefined): string | undefined {
  return name && isKnownCharset(name) && !isWideCharset(name) ? name : undefined;
}

function isKnownCharset(charset: string | undefined): boolean {
  return isUtf8Charset(charset) || (!NOT_CHARSETS.test(charset!) && iconv().encodingExists(charset!));
}

function checkCharset(charset: string | undefined): void {
  if (!isKnownCharset(charset)) {
    throw Ex.UnsupportedMediaType(`The charset ${JSON.stringify(charset)} is not supported`);
  }
}

/** Strips a byte-order mark, and returns the rest with its charset. A mark overrides the declared charset. */
export function stripBom(bytes: Buffer, charset: string | undefined): [Buffer, string | undefined] {
  checkCharset(charset);
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return [bytes.subarray(3), undefined];
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return [bytes.subarray(2), 'utf-16be'];
  if (bytes[0] === 0xff && bytes[1] === 0xfe) {
    return bytes[2] === 0 && bytes[3] === 0 ? [bytes.subarray(4), 'utf-32le'] : [bytes.subarray(2), 'utf-16le'];
  }
  return [bytes, charset];
}

/** Decodes text. Invalid bytes are a 400 that names `subject`, never replacement characters. */
export function decodeText(bytes: Buffer, charset: string | undefined, subject: string): string {
  checkCharset(charset);
  const text = tryDecode(bytes, charset);
  if (text !== undefined) return text;
  const fix = charset ? '' : '. Send UTF-8, or name the charset in Content-Type';
  throw Ex.BadRequest(`${subject} has bytes that are not valid ${charset || 'UTF-8'}${fix}`);
}

function tryDecode(bytes: Buffer, charset: string | undefined): string | undefined {
  if (charset === undefined || isUtf8Charset(charset)) return isUtf8(bytes) ? bytes.toString() : undefined;
  const utf16 = UTF_16.exec(charset);
  if (utf16) {
    // iconv-lite lets lone surrogates and an odd last byte through.
    const order = utf16[1] ?? (bytes[0] === 0 || bytes[0] === 0xfe ? 'be' : 'le');
    try {
      return new TextDecoder(`utf-16${order}`, { fatal: true }).decode(bytes);
    } catch {
      return undefined;
    }
  }
  const text = iconv().decode(bytes, charset);
  return text.includes('\ufffd') ? undefined : text;
}

/** Turns percent-escapes into bytes. `text` has one character per byte, and a stray "%" is kept. */
export function unescapeBytes(text: string): Buffer {
  return Buffer.from(
    text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
    'latin1',
  );
}

/** Decodes a Latin-1 header again as UTF-8, if its bytes are valid UTF-8. Decoded text is returned unchanged. */
export function rereadAsUtf8(text: string): string {
  if (!/[\x80-\xff]/.test(text) || /[\u0100-\uffff]/.test(text)) return text;
  const bytes = Buffer.from(text, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : text;
}

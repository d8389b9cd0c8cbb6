import { Ex } from '../errors/ex';
import { decodeText, isUtf8Charset, isWideCharset, unescapeBytes } from './charset';
import { addField, type Fields } from './fields';
import { MAX_FIELDS } from './limits';

/** Parses a urlencoded form. URLSearchParams won't do: it reads only UTF-8, and hides invalid bytes. */
export function parseForm(bytes: Buffer, charset: string | undefined): Fields {
  if (isWideCharset(charset)) return parseForm(Buffer.from(decodeText(bytes, charset, 'The body')), undefined);

  const pairs = bytes.toString('latin1').split('&', MAX_FIELDS + 1);
  if (pairs.length > MAX_FIELDS) throw Ex.ContentTooLarge(`The form has more than the limit of ${MAX_FIELDS} fields`);

  const fields: Fields = {};
  for (const pair of pairs) {
    if (pair === '') continue;
    const equals = pair.indexOf('=');
    const name = decode(equals === -1 ? pair : pair.slice(0, equals), charset, undefined);
    addField(fields, name, equals === -1 ? '' : decode(pair.slice(equals + 1), charset, name));
  }
  return fields;
}

function decode(text: string, charset: string | undefined, field: string | undefined): string {
  if (!/[%+\x80-\xff]/.test(text)) return text;
  const spaced = text.replaceAll('+', ' ');
  // Most fields are ASCII, or UTF-8 in escapes, and need no Buffer.
  if (isUtf8Charset(charset) && !/[\x80-\xff]|%(?![\da-f]{2})/i.test(text)) {
    try {
      return text.includes('%') ? decodeURIComponent(spaced) : spaced;
    } catch {
      // The decoder below names the fault.
    }
  }
  const subject = field === undefined ? 'The name of a field' : `The field "${field}"`;
  return decodeText(unescapeBytes(spaced), charset, subject);
}

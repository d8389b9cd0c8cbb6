import { Ex } from '../errors/ex';
import { decodeText, isWideCharset, unescapeBytes } from './charset';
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
  const subject = field === undefined ? 'The name of a field' : `The field "${field}"`;
  return decodeText(unescapeBytes(text.replaceAll('+', ' ')), charset, subject);
}

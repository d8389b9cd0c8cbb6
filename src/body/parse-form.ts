import { Ex } from '../errors/ex';
import { isUtf8Charset } from '../http/media-type';
import { decodeText, formCharset, isWideCharset, unescapeBytes } from './charset';
import { addField, type Fields } from './fields';
import { MAX_FIELDS } from './limits';

type Decode = (text: string, field?: string) => string;

/** Parses a urlencoded form. URLSearchParams won't do: it reads only UTF-8, and hides invalid bytes. */
export function parseForm(bytes: Buffer, charset: string | undefined): Fields {
  if (isWideCharset(charset)) return parseForm(Buffer.from(decodeText(bytes, charset, 'The body')), undefined);

  const text = bytes.toString('latin1').replaceAll('+', ' ');
  const pairs = text.split('&', MAX_FIELDS + 1);
  if (pairs.length > MAX_FIELDS) throw Ex.ContentTooLarge(`The form has more than the limit of ${MAX_FIELDS} fields`);

  const decode = decoderFor(text, charset ?? formCharset(/(?:^|&)_charset_=([\w.:-]+)/.exec(text)?.[1]));
  const fields: Fields = {};
  for (const pair of pairs) {
    if (pair === '') continue;
    const equals = pair.indexOf('=');
    const name = decode(equals === -1 ? pair : pair.slice(0, equals));
    addField(fields, name, equals === -1 ? '' : decode(pair.slice(equals + 1), name));
  }
  return fields;
}

function decoderFor(form: string, charset: string | undefined): Decode {
  const byBytes: Decode = (text, field) =>
    /[%\x80-\xff]/.test(text)
      ? decodeText(unescapeBytes(text), charset, field === undefined ? 'The name of a field' : `The field "${field}"`)
      : text;
  if (!isUtf8Charset(charset) || /[\x80-\xff]|%(?![\da-f]{2})/i.test(form)) return byBytes;

  // A form as browsers send it needs no Buffer for each field, which gains 6%.
  return (text, field) => {
    try {
      return text.includes('%') ? decodeURIComponent(text) : text;
    } catch {
      return byBytes(text, field);
    }
  };
}

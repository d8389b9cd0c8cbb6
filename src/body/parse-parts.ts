// Turns the parts of a multipart body into fields and files.
import { parse as parseHeader } from 'content-type';
import { Ex } from '../errors/ex';
import { isUtf8Charset, unescapeFormName } from '../http/header-values';
import { decodeText, formCharset, unescapeBytes } from './charset';
import { addField, type Fields } from './fields';
import type { FilePart, RawPart } from './options';

// Matches a header in which, reading backslashes as escapes, every quoted string is closed and ends its parameter.
const WELL_QUOTED = /^[^"]*(?:"(?:[^"\\]|\\.)*"\s*(?:;[^"]*|$))*$/s;

/** Sorts the parts of a form into fields and files. `declared` is the charset of fields that name none. */
export function parseParts(parts: RawPart[], declared: string | undefined): { value: Fields; files: FilePart[] } {
  const value: Fields = {};
  const files: FilePart[] = [];
  const charsetPart = parts.find(({ headers }) =>
    /;\s*name="?_charset_"?\s*$/.test(headers['content-disposition'] ?? ''),
  );
  const charset = formCharset(charsetPart?.data.toString('latin1', 0, 40).trim()) ?? declared;

  parts.forEach((part, index) => {
    const { headers } = part;
    const { name, filename } = readDisposition(
      decodeHeader(headers['content-disposition'] ?? '', charsetPart && charset),
    );
    if (name === undefined) {
      throw Ex.BadRequest(`The multipart body is broken: part ${index + 1} has no Content-Disposition with a name`);
    }
    const { type, parameters } = parseHeader(headers['content-type'] ?? 'text/plain');
    const subject = `The field "${name}"`;
    const data = decodePart(part, subject);

    if (filename === undefined && type !== 'application/octet-stream') {
      addField(value, name, decodeText(data, parameters.charset ?? charset, subject));
    } else if (filename || data.length > 0) {
      // This condition skips a browser's file input in which no file was chosen.
      files.push({ headers, name, filename: baseName(filename ?? ''), contentType: type, data });
    }
  });
  return { value, files };
}

// A browser writes names in the form's charset too. A header that wasn't UTF-8 has one character for each byte.
function decodeHeader(header: string, charset: string | undefined): string {
  const isBytes = !isUtf8Charset(charset) && /[\x80-\xff]/.test(header) && !/[\u0100-\uffff]/.test(header);
  return isBytes ? decodeText(Buffer.from(header, 'latin1'), charset, "A part's name") : header;
}

function readDisposition(sent: string): { name?: string; filename?: string } {
  // Bodies typed by hand often lack the semicolon before "filename".
  const header = sent.replace(/^([^"]*"[^"\\]*") +(?=filename)/i, '$1; ');
  // Browsers leave a backslash as it is, where the header's grammar would read an escape.
  const hasEscapes = WELL_QUOTED.test(header);
  const escaped = header.replace(hasEscapes ? /\\["\\]?/g : /\\/g, (match) => (match.length > 1 ? match : '\\\\'));
  const { parameters } = parseHeader(escaped);
  return { name: parameter(parameters, 'name'), filename: parameter(parameters, 'filename') };
}

function parameter(parameters: Record<string, string | undefined>, key: string): string | undefined {
  const extended = /^([^']*)'[^']*'(.*)$/.exec(parameters[`${key}*`] ?? '');
  if (extended)
    return decodeText(unescapeBytes(Buffer.from(extended[2]).toString('latin1')), extended[1], `A part's ${key}`);
  return parameters[key] && unescapeFormName(parameters[key]);
}

function baseName(path: string): string {
  const name = path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
  return name === '.' || name === '..' ? '' : name;
}

/** Decodes a part's Content-Transfer-Encoding. `subject` names the part in an error. */
function decodePart({ headers, data }: RawPart, subject: string): Buffer {
  const encoding = headers['content-transfer-encoding']?.toLowerCase();
  if (!encoding || /^(?:[78]-?bit|binary)$/.test(encoding)) return data;
  const text = data.toString('latin1');
  if (encoding === 'quoted-printable') {
    const byte = (_: string, hex?: string): string => (hex ? String.fromCharCode(Number.parseInt(hex, 16)) : '');
    return Buffer.from(text.replace(/=(?:([\da-f]{2})|[ \t]*\r?\n|$)/gi, byte), 'latin1');
  }
  if (encoding !== 'base64') {
    throw Ex.UnsupportedMediaType(
      `${subject} has the Content-Transfer-Encoding ${JSON.stringify(encoding)}, which is not supported`,
    );
  }
  // Node would silently skip characters that aren't base64.
  const digits = text.replace(/\s+/g, '').replace(/==?$/, '');
  if (/[^A-Za-z\d+/]/.test(digits) || digits.length % 4 === 1) throw Ex.BadRequest(`${subject} is not valid base64`);
  return Buffer.from(digits, 'base64');
}

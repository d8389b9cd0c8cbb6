import { parse as parseHeader } from 'content-type';
import { Ex } from '../errors/ex';
import { decodeText, unescapeBytes } from './charset';
import { addField, type Fields } from './fields';
import type { FilePart, RawPart } from './options';

/** Sorts the parts of a form into fields and files. `charset` is for fields that name none. */
export function parseParts(parts: RawPart[], charset: string | undefined): { value: Fields; files: FilePart[] } {
  const value: Fields = {};
  const files: FilePart[] = [];

  parts.forEach(({ headers, data }, index) => {
    const { name, filename } = readDisposition(headers['content-disposition'] ?? '');
    if (name === undefined)
      throw Ex.BadRequest(`The multipart body is broken: part ${index + 1} has no Content-Disposition with a name`);
    const { type, parameters } = parseHeader(headers['content-type'] ?? 'text/plain');

    if (filename === undefined && type !== 'application/octet-stream') {
      addField(value, name, decodeText(data, parameters.charset ?? charset, `The field "${name}"`));
    } else if (filename || data.length > 0) {
      // What is left out is a browser's file input with nothing chosen.
      files.push({ headers, name, filename: baseName(filename ?? ''), contentType: type, data });
    }
  });
  return { value, files };
}

function readDisposition(header: string): { name?: string; filename?: string } {
  // Browsers leave a backslash as it is, where the header's grammar would read an escape.
  const escaped = header.replace(/\\(["\\])?/g, (match, quoted?: string) => (quoted ? match : '\\\\'));
  // Bodies typed by hand often lack the semicolon before "filename".
  const { parameters } = parseHeader(escaped.replace(/^([^"]*"[^"\\]*") +(?=filename)/i, '$1; '));
  return { name: parameter(parameters, 'name'), filename: parameter(parameters, 'filename') };
}

function parameter(parameters: Record<string, string | undefined>, key: string): string | undefined {
  const extended = /^([^']*)'[^']*'(.*)$/.exec(parameters[`${key}*`] ?? '');
  if (extended)
    return decodeText(unescapeBytes(Buffer.from(extended[2]).toString('latin1')), extended[1], `A part's ${key}`);
  return parameters[key] && unescapeFormName(parameters[key]);
}

/** A part's Content-Disposition, escaped as browsers do. */
export function formDisposition(name: string, filename?: string): string {
  const quote = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  return `form-data; name=${quote(name)}${filename === undefined ? '' : `; filename=${quote(filename)}`}`;
}

/** Undoes the three escapes that browsers and curl use in names. */
export function unescapeFormName(name: string): string {
  return name.replace(/%(?:22|0d|0a)/gi, decodeURIComponent);
}

function baseName(path: string): string {
  const name = path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
  return name === '.' || name === '..' ? '' : name;
}

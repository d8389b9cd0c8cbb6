import { Ex } from '../errors/ex';
import type { RawPart } from './options';

/** A part's bytes, with its Content-Transfer-Encoding undone. `subject` names it in a refusal. */
export function decodePart({ headers, data }: RawPart, subject: string): Buffer {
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
  // Node would skip what isn't base64 in silence.
  const digits = text.replace(/\s+/g, '').replace(/==?$/, '');
  if (/[^A-Za-z\d+/]/.test(digits) || digits.length % 4 === 1) throw Ex.BadRequest(`${subject} is not valid base64`);
  return Buffer.from(digits, 'base64');
}

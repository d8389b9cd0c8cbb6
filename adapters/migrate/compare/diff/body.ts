import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { parse as parseHeader } from 'content-type';
import { isJsonType } from '../../../../src/internal';
import type { HttpAnswer } from '../../app/side';
import { diffJson, judgeJson, type Finding } from './json';
import type { JsonPath } from './json-path';
import { judgeText, judgeVarying } from './text';
import { withoutPlaces } from './tokens';

/** Compares a body with those of the old runs: JSON by value, text by token, and anything else by bytes. */
export function diffBody(
  given: HttpAnswer[],
  givenAfter: HttpAnswer,
  isIgnored: (path: JsonPath) => boolean,
): Finding[] {
  const [after, ...olds] = asFarAsAllGot([givenAfter, ...given]);
  if (olds[0].body.equals(after.body)) return [];
  // Express's answer to OPTIONS repeats its Allow header, which is judged as a header.
  if (
    [after, olds[0]].every(
      ({ headers, body }) => headers.allow && body.length < 1000 && body.toString() === headers.allow,
    )
  )
    return [];
  const [json, ...oldJson] = [after, ...olds].map((answer) => ({ value: readJson(answer), answer }));
  if (json.value !== undefined && oldJson[0].value !== undefined) return diffJson(oldJson, json, [], isIgnored);

  const [text, ...texts] = [after, ...olds].map((answer) => ({ value: describe(answer.body), answer }));
  const areBytes = olds.every(({ body }) => !isUtf8(body)) && !isUtf8(after.body);
  const verdict = areBytes ? judgeVarying(texts, text) : judgeText(texts, text, judgeJson);
  return [{ kind: 'body', path: 'body', before: withoutPlaces(texts[0]), after: withoutPlaces(text), verdict }];
}

// How many events of an open stream have arrived is a matter of timing. That none has is not.
function asFarAsAllGot(answers: HttpAnswer[]): HttpAnswer[] {
  if (!answers.every(({ isOpen }) => isOpen)) return answers;
  const events = answers.map(({ body }) => body.toString('latin1').split(/(?<=\n\r?\n)/));
  const count = Math.min(...events.map(({ length }) => length));
  return answers.map((answer, at) => ({ ...answer, body: Buffer.from(events[at].slice(0, count).join(''), 'latin1') }));
}

function readJson({ headers, body }: HttpAnswer): unknown {
  if (!isJsonType(parseHeader(headers['content-type'] ?? '').type) || !isUtf8(body)) return undefined;
  try {
    return JSON.parse(keepLongIntegers(body.toString()));
  } catch {
    return undefined;
  }
}

// Two 64-bit ids can be one JavaScript number. They are shown as "9007199254740993n".
function keepLongIntegers(json: string): string {
  if (!/\d{16}/.test(json)) return json;
  const keep = (token: string): string =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}n"` : token;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, keep);
}

function describe(body: Buffer): string {
  return isUtf8(body)
    ? body.toString()
    : `<${body.length} bytes, SHA-256 ${createHash('sha256').update(body).digest('hex').slice(0, 16)}>`;
}

import { Ex } from '../errors/ex';
import { MAX_JSON_DEPTH, MAX_LONG_KEYS, MAX_NAME_LENGTH, nameTooLong } from './limits';

/** Parses JSON text, or throws a 400. */
export function parseJson(text: string): unknown {
  if (text === '') return {};
  if (text.length > MAX_LONG_KEYS * MAX_NAME_LENGTH) checkNames(text);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw Ex.BadRequest(`The body is not valid JSON: ${(error as Error).message}`);
  }
  // Each level takes two characters, so a short text can't be too deep.
  if (text.length > 2 * MAX_JSON_DEPTH) checkDepth(value);
  return value;
}

/** Refuses many keys that are past the limit of a name. `JSON.parse` would be slow with them, so this comes first. */
function checkNames(text: string): void {
  let count = 0;
  const colon = /\s*:/y;
  for (let start = text.indexOf('"'); start !== -1;) {
    const end = closingQuote(text, start);
    if (end === -1) return;
    colon.lastIndex = end + 1;
    if (end - start - 1 > MAX_NAME_LENGTH && colon.test(text) && ++count > MAX_LONG_KEYS) throw nameTooLong();
    start = text.indexOf('"', end + 1);
  }
}

function closingQuote(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); ; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
}

/** Refuses a value that is nested past the limit. */
export function checkDepth(value: unknown, depth = 1): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_JSON_DEPTH)
    throw Ex.BadRequest(`The JSON body is nested deeper than the limit of ${MAX_JSON_DEPTH} levels`);
  for (const child of Array.isArray(value) ? value : Object.values(value)) checkDepth(child, depth + 1);
}

// Parses JSON files that may be very large or in UTF-16, as HAR exports can be.
import { isUtf8 } from 'node:buffer';
import { decodeText, stripBom } from '../../../src/internal';

const [QUOTE, BACKSLASH, NEWLINE] = Buffer.from('"\\\n');
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('{}[]');
// An entry of a HAR is inside the file's object, `log` and `entries`.
const ENTRY_DEPTH = 3;

/** Whether a file is UTF-16. JSON starts with an ASCII character, so a zero byte beside it tells even with no BOM. */
export function isUtf16(start: Buffer): boolean {
  return start[0] >= 0xfe || (start[0] === 0) !== (start[1] === 0);
}

/** A file's text as UTF-8 with no byte-order mark. */
function toUtf8(file: Buffer): Buffer {
  const [rest, charset] = stripBom(file, isUtf16(file) ? 'utf-16' : undefined);
  return charset || !isUtf8(rest) ? Buffer.from(decodeText(rest, charset ?? 'UTF-8', 'it')) : rest;
}

/**
 * Parses a JSON file. Most of a HAR is recorded responses, so its entries are parsed one at a time and put through
 * `slim`: the file is never held as one string, nor as one tree.
 */
export function readJson(file: Buffer, slim: (entry: unknown) => unknown): unknown {
  const bytes = toUtf8(file);
  const pieces: string[] = [];
  let from = 0;
  for (const [start, end] of /^\s*\{/.test(bytes.toString('latin1', 0, 1000)) ? entrySpans(bytes) : []) {
    const lines = countLines(bytes.subarray(start, end));
    let entry: unknown;
    try {
      entry = JSON.parse(bytes.toString('utf8', start, end));
    } catch {
      // The fault may lie before this span, which is then no entry at all. The parse below finds the first.
      pieces.push(bytes.toString('utf8', from, end));
      return parse(pieces.join(''));
    }
    // The line breaks stay, for the number in a later error.
    pieces.push(bytes.toString('utf8', from, start), JSON.stringify(slim(entry)), '\n'.repeat(lines));
    from = end;
  }
  return parse(pieces.join('') + bytes.toString('utf8', from));
}

function* entrySpans(bytes: Buffer): Generator<[number, number]> {
  let depth = 0;
  let start = -1;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) at = endOfString(bytes, at);
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) start = depth++ === ENTRY_DEPTH ? at : start;
    else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && --depth === ENTRY_DEPTH) yield [start, at + 1];
  }
}

function endOfString(bytes: Buffer, start: number): number {
  for (let at = bytes.indexOf(QUOTE, start + 1); at !== -1; at = bytes.indexOf(QUOTE, at + 1)) {
    let backslashes = 0;
    while (bytes[at - backslashes - 1] === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return bytes.length;
}

function countLines(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(NEWLINE); at !== -1; at = bytes.indexOf(NEWLINE, at + 1)) count++;
  return count;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // Not V8's own message, which quotes the file, and that may hold a token.
    const line = text.slice(0, faultIn(text)).split('\n').length;
    throw new Error(`it is not valid JSON at line ${line}`, { cause: error });
  }
}

/** Where a text stops being the start of any JSON. V8 gives a position for only some faults, so it is searched for. */
function faultIn(text: string): number {
  const isSound = (length: number): boolean => {
    try {
      JSON.parse(text.slice(0, length));
      return true;
    } catch (error) {
      const { message } = error as Error;
      return (
        message.startsWith('Unexpected end') || Number(/ at position (\d+)(?: \(.*\))?$/.exec(message)?.[1]) >= length
      );
    }
  };
  let [sound, broken] = [0, text.trimEnd().length + 1];
  while (broken - sound > 1) {
    const middle = Math.floor((sound + broken) / 2);
    if (isSound(middle)) sound = middle;
    else broken = middle;
  }
  return sound;
}

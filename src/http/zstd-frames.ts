// Splits zstd data into frames (RFC 8878). Node decodes only the first frame, and some versions accept truncated data.
import { Duplex, type Transform } from 'node:stream';
import { buffer } from 'node:stream/consumers';

const MAGIC = 0xfd2fb528;
/** The magic number of a skippable frame, without its last four bits. */
const SKIPPABLE = 0x184d2a5;
const REPEATED_BYTE = 1;
/** Each frame needs a decoder of its own, so a body of empty frames would cost far more than its size. */
const MAX_FRAMES = 1_000;

/** Splits data into frames. Truncated data throws unless `isPartial`. The decoder checks each frame's content. */
export function zstdFrames(bytes: Buffer, { isPartial = false } = {}): Buffer[] {
  const frames: Buffer[] = [];
  // A line break may follow the last frame.
  for (let at = 0; at === 0 || !isLineBreak(bytes.subarray(at));) {
    const magic = at + 8 > bytes.length ? undefined : bytes.readUInt32LE(at);
    const isSkipped = magic !== undefined && magic >>> 4 === SKIPPABLE;
    if (magic !== undefined && magic !== MAGIC && !isSkipped) throw new Error('unknown frame descriptor');
    const end = isSkipped ? at + 8 + bytes.readUInt32LE(at + 4) : magic ? endOfFrame(bytes, at) : Infinity;
    if (end > bytes.length && !isPartial) throw new Error('unexpected end of file');
    if (!isSkipped && frames.push(bytes.subarray(at, end)) > MAX_FRAMES) throw new Error(`over ${MAX_FRAMES} frames`);
    at = end;
  }
  return frames;
}

function isLineBreak(rest: Buffer): boolean {
  return rest.length <= 2 && /^\r?\n?$/.test(rest.toString('latin1'));
}

/** A stream that buffers its whole input, and then decodes one frame at a time, with backpressure. */
export function createZstdDecoder(createForFrame: () => Transform): Duplex {
  return Duplex.from(async function* (source: AsyncIterable<Buffer>) {
    for (const frame of zstdFrames(await buffer(source))) yield* createForFrame().end(frame);
  });
}

function endOfFrame(bytes: Buffer, start: number): number {
  const flags = bytes[start + 4];
  const isOneSegment = (flags & 0x20) !== 0;
  const windowField = isOneSegment ? 0 : 1;
  const dictionaryField = [0, 1, 2, 4][flags & 3];
  const sizeField = [isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  const checksumField = flags & 4 ? 4 : 0;
  let at = start + 5 + windowField + dictionaryField + sizeField;
  while (at + 3 <= bytes.length) {
    const block = bytes.readUIntLE(at, 3);
    at += 3 + (((block >> 1) & 3) === REPEATED_BYTE ? 1 : block >> 3);
    const isLast = (block & 1) === 1;
    if (isLast) return at + checksumField;
  }
  return Infinity;
}

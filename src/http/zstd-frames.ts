// The lengths in zstd's framing (RFC 8878). Some Nodes, such as 24.16, decode data that was cut short without an error.
const MAGIC = 0xfd2fb528;
/** Of a frame that decoders skip, less its last four bits. */
const SKIPPABLE = 0x184d2a5;
const REPEATED_BYTE = 1;

/** Whether the data stops inside a frame. Any other fault is the decoder's to find. */
export function isCutZstd(bytes: Buffer): boolean {
  let at = 0;
  while (at < bytes.length) {
    // No frame is this short, but a line break may follow the last one.
    if (at + 8 > bytes.length) return at === 0 || bytes[at] === (MAGIC & 0xff);
    const magic = bytes.readUInt32LE(at);
    if (magic === MAGIC) at = endOfFrame(bytes, at);
    else if (magic >>> 4 === SKIPPABLE) at += 8 + bytes.readUInt32LE(at + 4);
    else return false;
  }
  return at > bytes.length;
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

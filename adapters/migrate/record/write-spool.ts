// Appends to this process's spool files (see recording/spool.ts). Writes are synchronous, in case the process is
// killed.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { BYTES, SPOOL_VARIABLE, type Line, type ByteRange } from '../recording/spool';

// Taken now, before a test can fake the clock or the file system.
const { openSync, writeSync } = fs;
const { bigint } = process.hrtime;
const [wallStart, clockStart] = [Date.now(), bigint()];
const name = join(process.env[SPOOL_VARIABLE] ?? '', `${process.pid}-${threadId}-${clockStart}`);

const descriptors = new Map<string, number>();
let offset = 0;
let hasFailed = false;

/** The real time, as `order` and in milliseconds. */
export function clock(): { order: string; now: number } {
  const time = bigint();
  return { order: String(time), now: wallStart + Number(time - clockStart) / 1e6 };
}

function append(ending: string, bytes: Uint8Array): void {
  try {
    if (!descriptors.has(ending)) descriptors.set(ending, openSync(name + ending, 'a', 0o600));
    for (let done = 0; done < bytes.length;) done += writeSync(descriptors.get(ending)!, bytes, done);
  } catch (error) {
    if (!hasFailed) console.error(`arbor-express: some requests are not recorded: ${(error as Error).message}`);
    hasFailed = true;
  }
}

/** Appends a line to the spool, synchronously. */
export function spool(line: Line): void {
  append('', Buffer.from(`${JSON.stringify(line)}\n`));
}

/** Appends a chunk of a body, synchronously, and returns its offset and length. */
export function spoolBytes(bytes: Uint8Array): ByteRange {
  append(BYTES, bytes);
  return [(offset += bytes.length) - bytes.length, bytes.length];
}

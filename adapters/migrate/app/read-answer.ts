import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import { decompress } from '../../../src/internal';
import type { HttpAnswer } from './side';

const LISTEN_MS = 1000;

const isEventStream = (headers: IncomingHttpHeaders): boolean =>
  /^\s*text\/event-stream/i.test(headers['content-type'] ?? '');

/** Reads a whole response. An event stream may never end, so it is cut off after a second or half the timeout. */
export async function readAnswer(
  res: Readable & { statusCode?: number; headers: IncomingHttpHeaders },
  timeout: number,
): Promise<HttpAnswer> {
  const chunks: Buffer[] = [];
  let timer: NodeJS.Timeout | undefined;
  const isOpen = await new Promise<boolean>((resolve, reject) => {
    timer = setTimeout(
      () => (isEventStream(res.headers) ? resolve(true) : timer!.refresh()),
      Math.min(LISTEN_MS, timeout / 2),
    );
    res
      .on('data', (chunk) => chunks.push(chunk))
      .on('end', () => resolve(false))
      .on('error', reject);
  }).finally(() => clearTimeout(timer));
  if (isOpen) res.destroy();
  const body = decompress(Buffer.concat(chunks), res.headers, { isPartial: isOpen });
  return { status: res.statusCode!, headers: res.headers, body, receivedAt: Date.now(), isOpen };
}

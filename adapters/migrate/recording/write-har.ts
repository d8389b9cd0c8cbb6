// Converts the spools of a recorded command into the HAR file that `compare` reads.
import { isUtf8 } from 'node:buffer';
import { writeFileSync } from 'node:fs';
import { decompress } from '../../../src/internal';
import { CREATOR, FORMAT } from './format';
import { readSpans, type SpooledRequest, type Spools } from './read-spool';
import { MAX_BODY_BYTES, MAX_BODY_MIB, type Spooled } from './spool';

type NameValue = { name: string; value: string };

/** What is known of the command that was recorded. */
export interface RecordedRun {
  root: string;
  startedAt: number;
  status: number;
}

/** Writes requests to an open file as HAR 1.2, one entry a line. Only one entry's bodies are in memory at a time. */
export function writeHar(descriptor: number, { requests, routes }: Spools, run: RecordedRun): void {
  const log = { version: '1.2', creator: { name: CREATOR, version: String(FORMAT) }, _run: run, _routes: routes };
  writeFileSync(descriptor, `{"log":${JSON.stringify(log).slice(0, -1)},"entries":[`);
  requests.forEach((request, index) =>
    writeFileSync(descriptor, `${index > 0 ? ',' : ''}\n${JSON.stringify(toEntry(request))}`),
  );
  writeFileSync(descriptor, '\n]}}\n');
}

function toEntry(spooled: SpooledRequest): object {
  const { startedAt, method, target, httpVersion, rawHeaders, responseHead = '', milliseconds = 0 } = spooled;
  const headers = rawHeaders.flatMap((name, at) => (at % 2 ? [] : { name, value: rawHeaders[at + 1] }));
  const url = urlOf(spooled, valueOf(headers, 'host'));
  const [statusLine, ...lines] = responseHead.trimEnd().split('\r\n');
  const [, status = 0, statusText = ''] = /^\S+ (\d+) ?(.*)/.exec(statusLine) ?? [];
  const sent = lines.map((line) => ({
    name: line.slice(0, line.indexOf(':')),
    value: line.slice(line.indexOf(':') + 2),
  }));
  const common = { httpVersion: `HTTP/${httpVersion}`, cookies: [], headersSize: -1 };
  const queryString = [...new URL(url).searchParams].map(([name, value]) => ({ name, value }));
  const route = spooled.routes?.at(-1);
  return {
    startedDateTime: new Date(startedAt).toISOString(),
    time: milliseconds,
    // No URL can say `*`.
    request: {
      method,
      url,
      ...(target === '*' && { _target: target }),
      ...common,
      headers,
      queryString,
      ...bodyFields(spooled, headers),
    },
    response: {
      status: Number(status),
      statusText,
      ...common,
      headers: sent,
      ...contentFields(spooled, sent, method === 'HEAD' || /^[23]04$/.test(String(status))),
      redirectURL: valueOf(sent, 'location') ?? '',
      bodySize: -1,
    },
    cache: {},
    timings: { send: 0, wait: milliseconds, receive: 0 },
    _test: spooled.test,
    _servedBy: spooled.servedBy ?? 'host',
    _route: route && { ...route, baseUrl: spooled.baseUrl ?? '' },
  };
}

function asText(bytes: Buffer, mayBeText = true): { text: string; encoding?: string } {
  return mayBeText && isUtf8(bytes)
    ? { text: bytes.toString() }
    : { text: bytes.toString('base64'), encoding: 'base64' };
}

function contentFields(
  { file, sent, isTooLarge, isEnded }: SpooledRequest,
  headers: NameValue[],
  hasNoBody: boolean,
): object {
  const mimeType = valueOf(headers, 'content-type') ?? '';
  if (isTooLarge) return { content: { size: -1, mimeType }, _bodyMissing: true };
  const wire = readSpans(file, sent);
  const [packed, hasEnd] = /chunked/i.test(valueOf(headers, 'transfer-encoding') ?? '')
    ? withoutChunks(wire)
    : [wire, wire.length === Number(valueOf(headers, 'content-length'))];
  let bytes = packed;
  try {
    bytes = decompress(packed, { 'content-encoding': valueOf(headers, 'content-encoding') }, { isPartial: true });
  } catch {
    // It is not what its header says, and is kept as it was sent.
  }
  if (bytes.length > MAX_BODY_BYTES) return { content: { size: bytes.length, mimeType }, _bodyMissing: true };
  return {
    content: { size: bytes.length, mimeType, ...asText(bytes) },
    ...(!isEnded && !hasEnd && !hasNoBody && { _isOpen: true }),
  };
}

/** The data of a chunked body, and whether its last chunk is there. */
function withoutChunks(wire: Buffer): [Buffer, boolean] {
  const chunks: Buffer[] = [];
  let size = NaN;
  for (let at = 0; at < wire.length && size !== 0;) {
    const start = wire.indexOf('\r\n', at) + 2;
    size = start < at + 2 ? NaN : Number.parseInt(wire.toString('latin1', at, start), 16);
    if (size > 0) chunks.push(wire.subarray(start, start + size));
    at = start + size + 2;
  }
  return [Buffer.concat(chunks), size === 0];
}

function bodyFields({ file, received, bodySize }: SpooledRequest, headers: NameValue[]): object {
  const hasBody = bodySize ?? (Number(valueOf(headers, 'content-length')) || valueOf(headers, 'transfer-encoding'));
  if (!hasBody) return { bodySize: 0 };
  if (bodySize === undefined || bodySize > MAX_BODY_BYTES) {
    const comment = bodySize
      ? `The body is left out: it is larger than ${MAX_BODY_MIB} MiB.`
      : 'The body never arrived whole.';
    return { bodySize: bodySize ?? -1, _bodyMissing: true, comment };
  }
  const content = asText(readSpans(file, received), !valueOf(headers, 'content-encoding'));
  return { bodySize, postData: { mimeType: valueOf(headers, 'content-type') ?? '', ...content } };
}

// A test may well send a Host header or a target that makes no URL. The header itself is kept as it was.
function urlOf({ isSecure, target }: Spooled, host = ''): string {
  const scheme = isSecure ? 'https://' : 'http://';
  if (/^https?:\/\//i.test(target) && URL.canParse(target)) return target;
  const origin = scheme + (/^[^\s/\\?#@]+$/.test(host) && URL.canParse(scheme + host) ? host : 'localhost');
  return origin + (target.startsWith('/') ? target : `/${target.replace(/^\*$/, '')}`);
}

function valueOf(pairs: NameValue[], wanted: string): string | undefined {
  return pairs.find(({ name }) => name.toLowerCase() === wanted)?.value;
}

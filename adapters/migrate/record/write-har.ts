import { isUtf8 } from 'node:buffer';
import { createReadStream, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { CREATOR } from '../compare/requests/recorded';
import { MAX_BODY_MIB, type Spooled } from './spool';

/** The version of what `record` adds to HAR 1.2, in `creator.version`. */
const FORMAT_VERSION = '1';

type Pair = { name: string; value: string };

/** The requests that all processes wrote to a folder, in the order of their arrival. */
export async function readSpools(folder: string): Promise<Spooled[]> {
  const all: Spooled[] = [];
  for (const name of readdirSync(folder)) {
    const byId = new Map<number, Spooled>();
    for await (const line of createInterface({ input: createReadStream(join(folder, name)) })) {
      // A process that was killed may leave half a line.
      if (!line.endsWith('}')) continue;
      const part: Spooled = JSON.parse(line);
      byId.set(part.id, { ...byId.get(part.id), ...part });
    }
    for (const request of byId.values()) all.push(request);
  }
  return all.sort((a, b) => Number(BigInt(a.order) - BigInt(b.order)));
}

/** Writes requests to an open file as HAR 1.2, one entry a line. */
export function writeHar(descriptor: number, requests: Spooled[]): void {
  const creator = JSON.stringify({ name: CREATOR, version: FORMAT_VERSION });
  writeFileSync(descriptor, `{"log":{"version":"1.2","creator":${creator},"entries":[`);
  requests.forEach((request, index) =>
    writeFileSync(descriptor, `${index > 0 ? ',' : ''}\n${JSON.stringify(toEntry(request))}`),
  );
  writeFileSync(descriptor, '\n]}}\n');
}

function toEntry(spooled: Spooled): object {
  const { startedAt, method, httpVersion, rawHeaders, responseHead = '', milliseconds = 0 } = spooled;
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
  return {
    startedDateTime: new Date(startedAt).toISOString(),
    time: milliseconds,
    request: { method, url, ...common, headers, queryString, ...bodyFields(spooled, headers) },
    response: {
      status: Number(status),
      statusText,
      ...common,
      headers: sent,
      content: { size: 0, mimeType: valueOf(sent, 'content-type') ?? '' },
      redirectURL: valueOf(sent, 'location') ?? '',
      bodySize: -1,
    },
    cache: {},
    timings: { send: 0, wait: milliseconds, receive: 0 },
  };
}

function bodyFields({ body, bodySize }: Spooled, headers: Pair[]): object {
  const hasBody = bodySize ?? (Number(valueOf(headers, 'content-length')) || valueOf(headers, 'transfer-encoding'));
  if (!hasBody) return { bodySize: 0 };
  if (body === undefined) {
    const comment = bodySize
      ? `The body is left out: it is larger than ${MAX_BODY_MIB} MiB.`
      : 'The body never arrived whole.';
    return { bodySize: bodySize ?? -1, _bodyMissing: true, comment };
  }
  const bytes = Buffer.from(body, 'base64');
  const isText = isUtf8(bytes) && !valueOf(headers, 'content-encoding');
  const content = isText ? { text: bytes.toString() } : { text: body, encoding: 'base64' };
  return { bodySize, postData: { mimeType: valueOf(headers, 'content-type') ?? '', ...content } };
}

// A test may well send a Host header or a target that makes no URL. The header itself is kept as it was.
function urlOf({ isSecure, target }: Spooled, host = ''): string {
  const scheme = isSecure ? 'https://' : 'http://';
  if (/^https?:\/\//i.test(target) && URL.canParse(target)) return target;
  const origin = scheme + (/^[^\s/\\?#@]+$/.test(host) && URL.canParse(scheme + host) ? host : 'localhost');
  return origin + (target.startsWith('/') ? target : `/${target}`);
}

function valueOf(pairs: Pair[], wanted: string): string | undefined {
  return pairs.find(({ name }) => name.toLowerCase() === wanted)?.value;
}

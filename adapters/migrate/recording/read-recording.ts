// Parses and validates a HAR file that `record` wrote.
import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { hasFields } from '../../../src/internal';
import type { Spools } from './read-spool';
import type { MovedRoute, TestName } from './spool';
import type { RecordedRun } from './write-har';
import { readJson } from './read-json';
import { readBounded } from './read-bounded';
import { CREATOR, FORMAT, type HarParam, type HarRequest } from './format';
import type { HttpAnswer } from '../app/side';

/** A request of a recording, with its answer. */
export interface Entry {
  test: TestName;
  method: string;
  /** The path and query. */
  url: string;
  headers: IncomingHttpHeaders;
  /** As text. A long one is known by its hash. */
  body: string;
  startedAt: number;
  /** The status is 0 if none was sent. */
  answer: HttpAnswer;
  lacksAnswerBody: boolean;
  servedBy: 'arbor' | 'host';
  route: (MovedRoute & { baseUrl: string }) | undefined;
}

/** A file that `record` wrote. */
export interface Recording {
  entries: Entry[];
  routes: Spools['routes'];
  /** The exit status of its command. */
  status: number;
}

interface HarEntry {
  startedDateTime: string;
  time: number;
  request: HarRequest;
  response: {
    status: number;
    headers: HarParam[];
    content: { text?: string; encoding?: string };
    _bodyMissing?: boolean;
    _isOpen?: boolean;
  };
  _test: TestName;
  _servedBy: Entry['servedBy'];
  _route?: Entry['route'];
}

interface HarLog {
  creator?: { name?: string; version?: string };
  entries?: HarEntry[];
  _run: RecordedRun;
  _routes: Spools['routes'];
}

const LONGEST_BODY = 100_000;

/** Reads a recording, for use as one side of a comparison. */
export function readRecording(file: string): Recording {
  try {
    const { log } = (readJson(readBounded(file), withShortBody) ?? {}) as { log?: HarLog };
    const version =
      log?.creator?.name === CREATOR && Array.isArray(log.entries) ? Number(log.creator.version) : undefined;
    if (version !== FORMAT) throw new Error(whyNot(version));
    const { entries, _run: run, _routes: routes } = log!;
    return { entries: entries!.map((entry, at) => toEntry(entry, at, run)), routes, status: run.status };
  } catch (error) {
    throw new Error(`Can't use ${file} as a side: ${(error as Error).message}`, { cause: error });
  }
}

function whyNot(version: number | undefined): string {
  const replay = 'or replay it: compare <old module> <new module> --requests <file>';
  if (version === undefined)
    return `it was not written by "arbor-express record", so it names no tests. Record your suite, ${replay}`;
  if (version === 1)
    return `it is in format 1, which kept no response bodies and no test names. Record again, ${replay}`;
  return `it is in format ${version}, which needs a later release of arbor-express`;
}

// A request's body serves only to pair it, so uploads need not stay in memory.
function withShortBody(entry: unknown): unknown {
  const { request } = (hasFields(entry) ? entry : {}) as Partial<HarEntry>;
  const data = request?.postData;
  if (typeof data?.text !== 'string') return entry;
  const boundary = /boundary="?([^";]+)/i.exec(data.mimeType ?? '')?.[1];
  const whole = data.encoding === 'base64' ? Buffer.from(data.text, 'base64').toString('latin1') : data.text;
  const text = boundary ? whole.replaceAll(boundary, '') : whole;
  const hash = (): string => createHash('sha256').update(text).digest('hex');
  request!.postData = { text: text.length > LONGEST_BODY ? `${text.slice(0, 2000)} ${hash()}` : text };
  return entry;
}

function toEntry(entry: HarEntry, index: number, run: RecordedRun): Entry {
  if (!entry?.request?.url || !entry.response?.content || !entry._test)
    throw new Error(`entry ${index + 1} is not whole`);
  const { request, response } = entry;
  const headers = headersOf(request.headers);
  const url = request._target ?? request.url.replace(/^\w+:\/\/[^/]*/, '');
  const body = request.postData?.text ?? '';
  const startedAt = Date.parse(entry.startedDateTime);
  const { text = '', encoding } = response.content;
  const { host, cookie, ...sent } = headers;
  const answer: HttpAnswer = {
    status: response.status,
    headers: headersOf(response.headers),
    body: Buffer.from(text, encoding === 'base64' ? 'base64' : 'utf8'),
    receivedAt: startedAt + entry.time,
    isOpen: response._isOpen,
    runStart: run.startedAt,
    asked: [url, body, ...Object.values(sent)].join('\n'),
    host,
    root: run.root,
  };
  const { _test: test, _servedBy: servedBy, _route: route } = entry;
  return {
    test,
    method: request.method,
    url,
    headers,
    body,
    startedAt,
    answer,
    lacksAnswerBody: Boolean(response._bodyMissing),
    servedBy,
    route,
  };
}

function headersOf(list: HarParam[] | null | undefined): IncomingHttpHeaders {
  const headers: IncomingHttpHeaders = Object.create(null);
  for (const { name, value } of list ?? []) {
    const key = name.toLowerCase();
    if (key === 'set-cookie') (headers[key] ??= []).push(value ?? '');
    else headers[key] = key in headers ? `${headers[key]}, ${value}` : (value ?? '');
  }
  return headers;
}

// Loaded into every Node process of a recorded command. It loads nothing that the app might load itself.
import { subscribe } from 'node:diagnostics_channel';
import * as fs from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { MAX_BODY_MIB, SPOOL_VARIABLE, type Spooled } from './spool';

// Taken now, before a test can fake the clock or the file system.
const { openSync, writeFileSync } = fs;
const { bigint: nanoseconds } = process.hrtime;
const [wallStart, clockStart] = [Date.now(), nanoseconds()];
const folder = process.env[SPOOL_VARIABLE];

let descriptor: number | undefined;
let count = 0;
let hasFailed = false;

function spool(part: Partial<Spooled>): void {
  try {
    descriptor ??= openSync(join(folder!, `${process.pid}-${threadId}-${clockStart}`), 'a', 0o600);
    writeFileSync(descriptor, `${JSON.stringify(part)}\n`);
  } catch (error) {
    if (!hasFailed) console.error(`arbor-express: some requests are not recorded: ${(error as Error).message}`);
    hasFailed = true;
  }
}

function watchBody(req: IncomingMessage, id: number): void {
  const { push } = req;
  let chunks: Buffer[] | undefined = [];
  let bodySize = 0;
  const hidden = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });
  Object.defineProperties(req, {
    // The parser pushes each chunk, so nobody's reading is disturbed.
    push: hidden((chunk: Buffer | null, encoding?: BufferEncoding): boolean => {
      if (chunk === null) spool({ id, bodySize, body: chunks && Buffer.concat(chunks).toString('base64') });
      else if ((bodySize += chunk.length) > MAX_BODY_MIB * 2 ** 20) chunks = undefined;
      else chunks?.push(Buffer.from(chunk));
      return push.call(req, chunk, encoding);
    }),
    // Node's own would also stop the parser from pushing the rest of a body that the app left unread.
    _dump: hidden(() => void req.removeAllListeners('data').resume()),
  });
}

function onRequest(message: unknown): void {
  const { request: req, response: res } = message as { request: IncomingMessage; response: ServerResponse };
  const { method = 'GET', url: target = '/', httpVersion, rawHeaders } = req;
  const [id, start] = [count++, nanoseconds()];
  const startedAt = wallStart + Number(start - clockStart) / 1e6;
  const isSecure = Boolean((req.socket as { encrypted?: boolean }).encrypted);
  spool({ id, order: String(start), startedAt, method, target, isSecure, httpVersion, rawHeaders });
  watchBody(req, id);

  // 'prefinish' comes as the app ends the response, before a test that has its answer can end the process.
  let isNoted = false;
  const note = (): void => {
    const responseHead = (res as { _header?: string | null })._header;
    if (!isNoted && responseHead) spool({ id, responseHead, milliseconds: Number(nanoseconds() - start) / 1e6 });
    isNoted = true;
  };
  res.once('prefinish', note).once('close', note);
}

if (folder) subscribe('http.server.request.start', onRequest);

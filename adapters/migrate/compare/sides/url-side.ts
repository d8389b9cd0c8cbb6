import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { readAnswer } from '../../app/read-answer';
import type { SendResult, Side, Unreached, WholeRequest } from '../../app/side';

const UNREACHABLE = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(?:HOST|NET)UNREACH|EPROTO)$|CERT|TLS|SSL|SIGNATURE/;

/** Whether a side's name is the URL of a running service. */
export function isUrl(name: string): boolean {
  return /^https?:\/\//i.test(name);
}

/** A running service. It follows no redirect, and no request can choose where it goes. */
export class UrlSide implements Side {
  private readonly base: URL;

  constructor(url: string) {
    const base = URL.canParse(url) ? new URL(url) : undefined;
    if (!base || base.search || base.hash || base.username || base.password) {
      throw new Error('The URL of a side is an origin and at most a path, such as http://127.0.0.1:3000');
    }
    this.base = base;
  }

  async send({ method, path, headers, body }: WholeRequest, timeout: number): Promise<SendResult> {
    const { base } = this;
    const { request, Agent } = base.protocol === 'https:' ? https : http;
    const signal = AbortSignal.timeout(timeout);
    let setCookies: string[] = [];
    try {
      const req = request(base, {
        method,
        path: path === '*' ? path : base.pathname.replace(/\/$/, '') + path,
        // A proxy in front of the service would follow a recorded Host to somewhere else.
        headers: { ...headers, host: base.host },
        // The global agent may be set to use a proxy.
        agent: new Agent(),
        signal,
      });
      const [res] = (await once(req.on('error', () => undefined).end(body), 'response', { signal })) as [
        http.IncomingMessage,
      ];
      setCookies = res.headers['set-cookie'] ?? [];
      const answer = { ...(await readAnswer(res, timeout)), host: base.host };
      return { answer, setCookies, servedBy: 'unknown' };
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      if (UNREACHABLE.test(code)) throw new Error(`Can't reach ${base.origin}: ${message || code}`, { cause: error });
      return { answer: signal.aborted ? `No answer within ${timeout} ms` : message, setCookies, servedBy: 'unknown' };
    }
  }

  async unreached(): Promise<Unreached[]> {
    return [];
  }
}

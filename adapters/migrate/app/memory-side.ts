import type { IncomingMessage, RequestListener } from 'node:http';
import { clearTimeout, setTimeout } from 'node:timers';
import { inject } from '../../../src/index';
import { traceChannel, type Trace } from '../../../src/internal';
import { Coverage } from './coverage';
import { readAnswer } from './read-answer';
import type { SendResult, Side, Unreached, WholeRequest } from './side';

/** A side of a comparison that runs in this process. Requests are injected, with no socket. */
export class MemorySide implements Side {
  readonly coverage = new Coverage();

  /** `root` is where its Arbor routes are looked for. */
  constructor(
    private readonly listener: RequestListener,
    root: unknown = listener,
  ) {
    this.coverage.search(root);
  }

  async send({ method, path, secure, headers, body }: WholeRequest, timeout: number): Promise<SendResult> {
    let current: (IncomingMessage & { app?: unknown }) | undefined;
    let servedBy: SendResult['servedBy'] = 'host';
    let isCredited = false;
    let label: string | undefined;
    const onTrace = (message: unknown): void => {
      const { req, mount, holder, route, failure, hasActed } = message as Trace;
      if (req !== current || failure) return;
      // An action that does its work and passes the request on has served it.
      isCredited ||= Boolean(hasActed);
      servedBy = isCredited ? 'arbor' : holder;
      this.coverage.search(current.app);
      const entered = this.coverage.note(mount, route, req.route);
      if (entered) label = `${entered.method} ${entered.url}`;
    };

    const url = secure ? `https://localhost${path}` : path;
    const { res } = inject((req, out) => this.listener((current = req), out), {
      method,
      url,
      headers,
      body,
    });
    const timer = setTimeout(() => res.destroy(new Error(`No answer within ${timeout} ms`)), timeout);
    traceChannel.subscribe(onTrace);
    let answer: SendResult['answer'];
    try {
      answer = await readAnswer(res, timeout);
    } catch (error) {
      answer = (error as Error)?.message ?? String(error);
    }
    clearTimeout(timer);
    traceChannel.unsubscribe(onTrace);
    // Express hides a sub-app in a closure; it shows on a request that it has answered.
    this.coverage.search(current?.app);
    return { answer, setCookies: res.headers['set-cookie'] ?? [], servedBy, route: label };
  }

  async unreached(): Promise<Unreached[]> {
    return this.coverage.unreached().map(({ method, url }) => ({ method, url }));
  }
}

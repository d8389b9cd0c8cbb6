import type { IncomingHttpHeaders, IncomingMessage, RequestListener } from 'node:http';
import { clearTimeout, setTimeout } from 'node:timers';
import { inject } from '../../src/index';
import { decompress, type TestRequest } from '../../src/internal';
import { CookieJar } from './cookie-jar';

/** A whole response, with its body decompressed. */
export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
  receivedAt: number;
}

/** An app, and the client that talks to it. */
export class Side {
  /** The latest request, as the app sees it. */
  current: IncomingMessage | undefined;
  private readonly jar = new CookieJar();

  constructor(
    private readonly listener: RequestListener,
    private readonly timeout: number,
  ) {}

  /** The answer, or a text that says why there is none. */
  async ask({ method, path, secure, headers, body }: TestRequest): Promise<Answer | string> {
    const host = String(headers.host).replace(/:\d+$/, '').toLowerCase();
    const [pathname] = path.split('?', 1);
    const cookie = this.jar.header([headers.cookie ?? []].flat().join('; '), host, pathname) || undefined;

    const app: RequestListener = (req, res) => this.listener((this.current = req), res);
    const url = secure ? `https://localhost${path}` : path;
    const { res, getResponse } = inject(app, { method, url, headers: { ...headers, cookie }, body: await body });
    const timer = setTimeout(() => res.destroy(new Error(`No answer within ${this.timeout} ms`)), this.timeout);
    try {
      const bytes = await getResponse({ raw: true });
      return {
        status: res.statusCode,
        headers: res.headers,
        body: decompress(bytes, res.headers),
        receivedAt: Date.now(),
      };
    } catch (error) {
      return (error as Error)?.message ?? String(error);
    } finally {
      clearTimeout(timer);
      this.jar.store(res.headers['set-cookie'] ?? [], host, pathname);
    }
  }
}

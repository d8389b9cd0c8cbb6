import type { Recorded } from '../requests/recorded';
import { CookieJar, readSetCookie } from './cookie-jar';
import type { SendResult, Side, WholeRequest } from '../../app/side';

/** Talks to one side, with that side's own cookies, so that logins work. */
export class Client {
  private readonly jar = new CookieJar();
  /** The apps are started just before their clients are made. */
  private readonly startedAt = Date.now() - 1000 * Math.min(process.uptime(), 60);
  /** This side's `name=value` for each that the recorded server set. */
  private readonly counterparts = new Map<string, string>();

  constructor(
    private readonly side: Side,
    private readonly timeout: number,
    private readonly onHeader?: (name: string, value: unknown) => void,
  ) {}

  /** Sends a request, and keeps the cookies that come back. */
  async ask(request: WholeRequest, { setCookies: recordedCookies }: Recorded): Promise<SendResult> {
    const { cookie: sent = [], ...others } = request.headers;
    const host = String(others.host).replace(/:\d+$/, '').toLowerCase();
    const [path] = request.path.split('?', 1);
    const given = [sent].flat().join('; ');
    // An exact recording has many clients. One jar for all would sign in the very request that tests a guard.
    const cookie = recordedCookies
      ? given.replace(/[^;\s][^;]*/g, (pair) => this.counterparts.get(pair) ?? pair)
      : this.jar.header(given, host, path);
    const headers = cookie ? { ...others, cookie } : others;

    const reply = await this.side.send({ ...request, headers }, this.timeout);
    if (recordedCookies) this.pair(recordedCookies, reply.setCookies);
    else this.jar.store(reply.setCookies, host, path);
    const received = typeof reply.answer === 'string' ? {} : reply.answer.headers;
    for (const each of [headers, received])
      for (const [name, value] of Object.entries(each)) this.onHeader?.(name, value);
    if (typeof reply.answer !== 'string') reply.answer.runStart = this.startedAt;
    return reply;
  }

  private pair(recorded: readonly string[], own: readonly string[]): void {
    const values = new Map(own.map(readSetCookie).map(({ name, value }) => [name, value]));
    for (const { name, value } of recorded.map(readSetCookie)) {
      if (values.has(name)) this.counterparts.set(`${name}=${value}`, `${name}=${values.get(name)}`);
    }
  }
}

import type { Failure, LeaveSignal } from './host';
import { NodeHost } from './node-host';

/** Connect, or any host that gives a `next`: a request or its error can be handed back. */
export class ConnectHost extends NodeHost {
  override remember(): void {
    if (this.next) this.handed.response = { statusCode: this.res.statusCode, headers: this.res.getHeaders() };
  }

  override fallThrough(signal?: LeaveSignal): void {
    const { req, res, handed } = this;
    req.route = handed.route;
    this.handBack(handed.response ? [...res.getHeaderNames(), ...Object.keys(handed.response.headers)] : []);
    this.next?.(this.signalFor(signal));
  }

  override takesErrors(): boolean {
    return this.next !== undefined && this.options.forwardErrors === true;
  }

  /** The host's error middleware chooses its own status and type. Other headers stay, as on Express. */
  override forward({ ex }: Failure): void {
    this.handBack(['content-type', 'content-length']);
    this.next?.(ex);
  }

  /** What `next` gets. Connect would take a signal for an error. */
  protected signalFor(_signal: LeaveSignal | undefined): LeaveSignal | undefined {
    return undefined;
  }

  protected handBack(headerNames: string[]): void {
    const { req, res } = this;
    const { params, routerNext, response } = this.handed;
    req.params = params;
    req.next = routerNext;
    if (!response || res.headersSent) return;
    res.statusCode = response.statusCode;
    for (const name of headerNames) {
      const value = response.headers[name];
      if (res.getHeader(name) === value) continue;
      if (value === undefined) res.removeHeader(name);
      else res.setHeader(name, value);
    }
  }
}

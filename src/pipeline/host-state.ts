import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';

/** Connect's third argument. */
export type Next = (error?: unknown) => void;

/** Whether `next` was told to skip the rest of a route or router, which is not an error. */
export function isLeaveSignal(signal: unknown): boolean {
  return signal === 'route' || signal === 'router';
}

/** What Express and Connect add to a request. */
export interface HostRequest extends IncomingMessage {
  originalUrl?: string;
  baseUrl?: string;
  params?: Record<string, string>;
  route?: unknown;
  next?: Next;
}

/** A request and response as the host handed them over, so that they can be handed back. */
export class HostState {
  private readonly statusCode: number;
  private readonly headers: OutgoingHttpHeaders;
  private readonly params: HostRequest['params'];
  private readonly route: unknown;
  private readonly routerNext: Next | undefined;

  constructor(
    private readonly req: HostRequest,
    private readonly res: ServerResponse,
    private readonly next: Next,
  ) {
    this.statusCode = res.statusCode;
    this.headers = res.getHeaders();
    this.params = req.params;
    this.route = req.route;
    this.routerNext = req.next;
  }

  /** Goes on as if no route had matched. */
  fallThrough(): void {
    this.req.route = this.route;
    this.handBack([...this.res.getHeaderNames(), ...Object.keys(this.headers)]);
    this.next();
  }

  /** Goes to the host's error middleware, which chooses its own status and type. Other headers stay, as on Express. */
  forward(error: Error): void {
    this.handBack(['content-type', 'content-length']);
    this.next(error);
  }

  private handBack(headerNames: string[]): void {
    const { req, res } = this;
    req.params = this.params;
    req.next = this.routerNext;
    if (res.headersSent) return;
    res.statusCode = this.statusCode;
    for (const name of headerNames) {
      const value = this.headers[name];
      if (res.getHeader(name) === value) continue;
      if (value === undefined) res.removeHeader(name);
      else res.setHeader(name, value);
    }
  }
}

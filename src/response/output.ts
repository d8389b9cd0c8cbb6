import type { IncomingMessage, ServerResponse } from 'node:http';

/** The methods that Express adds to `res`, as far as they are called here. */
export interface ExpressMethods {
  set(name: string, value: unknown): void;
  status(status: number): void;
  json(value: unknown): void;
  send(body: unknown): void;
  sendStatus(status: number): void;
  redirect(...args: [url: string] | [status: number, url: string]): void;
  render(view: string, locals: object | undefined): void;
}

/** Where a value is sent, and how. */
export interface Output {
  req: IncomingMessage;
  res: ServerResponse & { flush?(): void };
  /** `res`, if it is Express's. */
  express(): ExpressMethods | undefined;
  /** Whether a bare value leaves through Express too, as a reply does. */
  prefersExpress: boolean;
  etag: boolean | undefined;
  /** Whether a host or user code has had the response. */
  isShared: boolean;
  /** Has the response watched from now on, since a stream fails after its sender has returned. */
  guard: { watch(): void };
}

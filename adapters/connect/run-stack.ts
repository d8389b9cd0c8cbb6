import {
  isLeaveSignal,
  isThenable,
  requestLabel,
  withdrawAnyOrigin,
  type Exchange,
  type Next,
} from '../../src/internal';
import type { ServerEx } from '../../src/index';
import { isRouter, type ErrorMiddleware, type Middleware } from './middleware';

/** Middleware, and how to run it. */
export interface Stack {
  middleware: readonly (Middleware | ErrorMiddleware)[];
  /** Whether it stands for `app.use`, where there is no route for `next('route')` to skip. */
  isMounted: boolean;
  /** Readies the request. It may throw. */
  prepare?(exchange: Exchange): void;
}

/** What the last `next` was called with, and by whom. `wasThrown` tells a throw or rejection from a call. */
export interface Outcome {
  signal: unknown;
  wasThrown: boolean;
  viaRouter: boolean;
}

/** One request's way through a stack, as through the stack of an Express route. */
export class StackRun {
  private readonly turn: number;
  /** The index of the middleware that has the request. */
  private at = -1;
  private isOver = false;

  constructor(
    private readonly exchange: Exchange,
    private readonly stack: Stack,
    private readonly atEnd: (exchange: Exchange, outcome: Outcome) => void,
  ) {
    this.turn = exchange.delegate();
    stack.prepare?.(exchange);
  }

  /** Calls the next middleware that takes `given`: an error, or nothing. */
  advance(given: unknown, wasThrown = false): void {
    const { exchange, stack } = this;
    const { middleware } = stack;
    const signal = given === 'route' && (stack.isMounted || !exchange.route) ? undefined : given;
    const error = isLeaveSignal(signal) ? undefined : signal;
    if (error ? !exchange.isTurn(this.turn) : !exchange.mayGoOn(this.turn))
      return void (error && exchange.report(error));

    let index = isLeaveSignal(signal) ? middleware.length : this.at + 1;
    while (index < middleware.length && (middleware[index].length === 4) !== Boolean(error)) index++;
    if (index < middleware.length) return this.call(index, error);
    this.isOver = true;
    this.atEnd(exchange, { signal, wasThrown, viaRouter: Boolean(error) && isRouter(middleware[this.at]) });
  }

  private call(index: number, error: unknown): void {
    const { req, res } = this.exchange.host;
    const middleware = this.stack.middleware[index];
    const next: Next = (signal) => this.onNext(index, signal, false);
    this.at = index;

    // The cors package refuses an origin by setting no header, which would leave Arbor's "*" in place.
    if (this.exchange.mount.table.hasOptionsRoute && middleware.name === 'corsMiddleware') withdrawAnyOrigin(res);
    req.next = next;
    try {
      const result = error
        ? (middleware as ErrorMiddleware)(error as ServerEx, req, res, next)
        : (middleware as Middleware)(req, res, next);
      if (isThenable(result)) result.then(undefined, (thrown) => this.onThrow(index, thrown));
    } catch (thrown) {
      this.onThrow(index, thrown);
    }
  }

  private onThrow(index: number, thrown: unknown): void {
    this.onNext(index, thrown || new Error('Middleware failed without an error'), true);
  }

  private onNext(index: number, signal: unknown, wasThrown: boolean): void {
    const { exchange, isOver } = this;
    if (index === this.at && !isOver) return this.advance(signal, wasThrown);
    // Middleware such as connect-timeout calls next(err) long after its next().
    if (signal && !isLeaveSignal(signal)) {
      return isOver || !exchange.isTurn(this.turn) ? exchange.interrupt(signal) : this.advance(signal, wasThrown);
    }
    // A step that such an error has overtaken is not at fault.
    if (isOver && index === this.at && !exchange.isTurn(this.turn)) return;
    const name = this.stack.middleware[index].name || '<anonymous>';
    exchange.plan.log.write('warn', [
      `${requestLabel(exchange)}: middleware ${name} called next() again, which is ignored`,
    ]);
  }
}

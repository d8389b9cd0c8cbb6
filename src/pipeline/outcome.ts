// How a step ends. Each step reports one outcome through its own handle, and whatever comes later doesn't count.
import { isLeaveSignal, type LeaveSignal } from '../hosts/host';
import { isReply } from '../response/reply';
import { freeWithResponse } from '../response/send-stream';
import type { Exchange } from './exchange';
import type { Origin } from './recovery';

/** What a step is run as. */
export type Role = 'action' | 'renderer' | 'error handler';

/** How a step has ended. An error handler that `declines` its error lets the next one have it. */
export type Outcome = {
  /** Whether it comes from `Reply.next`, which is Express's `next` under any mount. */
  isExpressNext?: boolean;
} & (
  | { kind: 'goes on'; leavesIfLast?: boolean }
  | { kind: 'gives'; value: unknown }
  | { kind: 'answered'; value?: unknown }
  | { kind: 'fails'; error: unknown; origin?: Origin; declines?: boolean }
  | { kind: 'leaves'; signal?: LeaveSignal }
);

/** What is done with an outcome. */
export type Follow = (exchange: Exchange, role: Role, outcome: Outcome) => void;

/** What a step reports its outcome through. It is spent once it has, or once its step was interrupted. */
export class Handle {
  private readonly interruptions: number;
  private hasReported = false;

  constructor(
    private readonly exchange: Exchange,
    readonly role: Role,
    private readonly follow: Follow,
  ) {
    this.interruptions = exchange.interruptions;
  }

  get isSpent(): boolean {
    return this.hasReported || this.interruptions !== this.exchange.interruptions;
  }

  report(outcome: Outcome): void {
    const { exchange } = this;
    try {
      if (this.isSpent) return this.takeLate(outcome);
      this.hasReported = true;
      this.follow(exchange, this.role, outcome);
    } catch (error) {
      exchange.fail(error);
    }
  }

  /** Reports what a function has returned. */
  give(value: unknown): void {
    if (isReply(value) && value.kind === 'next') return this.giveNext(value.signal);
    const { response } = this.exchange;
    // `({ res }) => res.setHeader(...)` returns the response by accident.
    const isNothing = value === undefined || value === response.res;
    if (response.isAnswered) this.report({ kind: 'answered', value: isNothing ? undefined : value });
    else this.report(isNothing ? { kind: 'goes on' } : { kind: 'gives', value });
  }

  private giveNext(given: unknown): void {
    const { exchange } = this;
    const signal = given === 'route' && !exchange.route ? undefined : given;
    const outcome = outcomeOfNext(signal, this.role, { leavesIfLast: true, declines: true });
    this.report({ ...outcome, isExpressNext: true });
  }

  /** A stream is freed. An error counts if its step had gone on before, as connect-timeout does, and is the first. */
  private takeLate(outcome: Outcome): void {
    const { exchange } = this;
    if ('value' in outcome) freeWithResponse(outcome.value, exchange.response.res);
    if (outcome.kind !== 'fails') return;
    if (this.hasReported && !exchange.recovery) exchange.fail(outcome.error);
    else exchange.report(outcome.error);
  }
}

/** What a call of `next` means. From an error handler, one without an error gives the request up. */
export function outcomeOfNext(
  signal: unknown,
  role: Role,
  { leavesIfLast, declines, origin }: { leavesIfLast: boolean; declines: boolean; origin?: Origin },
): Outcome {
  const isHandler = role === 'error handler';
  if (isLeaveSignal(signal)) return { kind: 'leaves', signal: isHandler ? undefined : signal };
  if (signal) return { kind: 'fails', error: signal, origin, declines: isHandler && declines };
  return isHandler ? { kind: 'leaves' } : { kind: 'goes on', leavesIfLast };
}

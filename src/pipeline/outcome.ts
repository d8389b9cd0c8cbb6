// How a step ends. A step may finish late or twice, so each reports through its own handle, which counts one outcome.
import { isError } from '../errors/ex';
import { isSkipSignal, type SkipSignal } from '../express/router';
import { statusSetOn } from '../http/head';
import { isReply } from '../response/reply';
import { destroyOnClose } from '../response/send-stream';
import type { Exchange } from './exchange';
import type { ErrorOrigin } from './recovery';

/** What a step is run as. */
export type Role = 'action' | 'renderer' | 'error handler';

/**
 * How a step has ended: it `gives` a value to render, has `answered` by itself, or `leaves` its route. With
 * `passesErrorOn`, the next error handler gets the error. A step is `too late` if the request no longer waits for it.
 * A value `isDeliberate` if it is a reply, or if the step has set a status for it.
 */
export type Outcome = {
  /** Whether the outcome comes from `Reply.next`, which acts as Express's `next` in any mount. */
  isExpressNext?: boolean;
} & (
  | { kind: 'goes on'; fallsThroughIfLast?: boolean }
  | { kind: 'gives'; value: unknown; isDeliberate: boolean }
  | { kind: 'answered'; value?: unknown }
  | { kind: 'fails'; error: unknown; origin?: ErrorOrigin; passesErrorOn?: boolean }
  | { kind: 'leaves'; signal?: SkipSignal }
  | { kind: 'too late' }
);

/** Receives the outcome of a step. */
export type OnOutcome = (exchange: Exchange, role: Role, outcome: Outcome) => void;

/** What a step reports its outcome through. A report counts only if it is the first and the step was not interrupted. */
export class StepHandle {
  private readonly interruptions: number;
  private readonly attempts: number;
  private readonly status: number | undefined;
  private hasReported = false;

  constructor(
    private readonly exchange: Exchange,
    readonly role: Role,
    private readonly onOutcome: OnOutcome,
  ) {
    this.interruptions = exchange.interruptions;
    this.attempts = exchange.response.attempts;
    this.status = statusSetOn(exchange.response.res);
  }

  get isSettled(): boolean {
    return this.hasReported || this.interruptions !== this.exchange.interruptions;
  }

  report(outcome: Outcome): void {
    const { exchange } = this;
    try {
      if (this.isSettled) return this.handleLateOutcome(outcome);
      if (this.waitsForOutput(outcome)) return;
      this.hasReported = true;
      this.onOutcome(exchange, this.role, outcome);
    } catch (error) {
      exchange.fail(error);
    }
  }

  /** Reports what a function has returned. */
  reportReturnValue(value: unknown): void {
    if (isReply(value) && value.kind === 'next') {
      const outcome = outcomeOfNextCall(this.exchange.resolveSignal(value.signal), this.role);
      outcome.isExpressNext = true;
      return this.report(outcome);
    }
    const { response, host } = this.exchange;
    const { res } = response;
    // `({ res }) => res.setHeader(...)` returns the response by accident.
    const isNothing = value === undefined || value === res || value === host.resForActions;
    if (response.wasAnsweredSince(this.attempts))
      return this.report({ kind: 'answered', value: isNothing ? undefined : value });
    if (isNothing) return this.report({ kind: 'goes on' });
    const isDeliberate = isReply(value) || statusSetOn(res) !== this.status;
    // A returned error counts as thrown, or `return Ex.Forbidden()` would be sent as a 200.
    if (this.role === 'action' && !isDeliberate && isError(value)) return this.report({ kind: 'fails', error: value });
    this.report({ kind: 'gives', value, isDeliberate });
  }

  /** If the step has started a pipe or a view, puts the report off until that output is done, and returns `true`. */
  private waitsForOutput(outcome: Outcome): boolean {
    const { response } = this.exchange;
    if (!response.pending?.isBusy || response.attempts === this.attempts || response.isAnswered) return false;
    if (outcome.kind !== 'goes on' && outcome.kind !== 'gives') return false;
    response.pending.whenIdle(() => {
      const isOver = response.isAnswered || response.res.destroyed;
      this.report(isOver ? { kind: 'answered', value: 'value' in outcome ? outcome.value : undefined } : outcome);
    });
    return true;
  }

  /** Destroys a late stream. A late error counts only if it is the first, from a step that has reported, as connect-timeout's is. */
  private handleLateOutcome(outcome: Outcome): void {
    const { exchange } = this;
    if ('value' in outcome) destroyOnClose(outcome.value, exchange.response.res);
    if (!this.hasReported) this.onOutcome(exchange, this.role, { kind: 'too late' });
    if (outcome.kind !== 'fails') return;
    if (this.hasReported && !exchange.recovery) exchange.fail(outcome.error);
    else exchange.logLateError(outcome.error);
  }
}

/** The outcome of `next(signal)`. An error handler that calls `next` without an error leaves the route. */
export function outcomeOfNextCall(signal: unknown, role: Role): Outcome {
  const isErrorHandler = role === 'error handler';
  if (isSkipSignal(signal)) return { kind: 'leaves', signal: isErrorHandler ? undefined : signal };
  if (signal) return { kind: 'fails', error: signal, passesErrorOn: isErrorHandler };
  return isErrorHandler ? { kind: 'leaves' } : { kind: 'goes on', fallsThroughIfLast: true };
}

const REFUSAL: unique symbol = Symbol.for('arbor-express.refusal');

/** What a call of a guarded action rejects with when the guard has sent a response, so that the caller stops too. */
export class Refusal extends Error {
  readonly [REFUSAL] = true;

  /** `answer` is what the guard returned. */
  constructor(readonly answer: unknown) {
    super('A guard has answered this request, so the action behind it did not run');
  }
}

/** Whether a thrown value is a `Refusal`. */
export function isRefusal(thrown: unknown): thrown is Refusal {
  return typeof thrown === 'object' && thrown !== null && REFUSAL in thrown;
}

// How a step ends. Each step reports one outcome through its own handle, and whatever comes later doesn't count.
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
 * How a step has ended. An error handler that `declines` its error lets the next one have it. A step is
 * `too late` if the request has stopped waiting for it.
 */
export type Outcome = {
  /** Whether it comes from `Reply.next`, which is Express's `next` under any mount. */
  isExpressNext?: boolean;
} & (
  | { kind: 'goes on'; fallsThroughIfLast?: boolean }
  | { kind: 'gives'; value: unknown; hasSetStatus: boolean }
  | { kind: 'answered'; value?: unknown }
  | { kind: 'fails'; error: unknown; origin?: ErrorOrigin; passesErrorOn?: boolean }
  | { kind: 'leaves'; signal?: SkipSignal }
  | { kind: 'too late' }
);

/** What is done with an outcome. */
export type OnOutcome = (exchange: Exchange, role: Role, outcome: Outcome) => void;

/** What a step reports its outcome through. It is spent once it has, or once its step was interrupted. */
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

  get isOver(): boolean {
    return this.hasReported || this.interruptions !== this.exchange.interruptions;
  }

  report(outcome: Outcome): void {
    const { exchange } = this;
    try {
      if (this.isOver) return this.handleLateOutcome(outcome);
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
    const hasSetStatus = statusSetOn(res) !== this.status;
    // `return Ex.Forbidden()` would be a 200.
    if (this.role === 'action' && !hasSetStatus && isError(value)) return this.report({ kind: 'fails', error: value });
    this.report({ kind: 'gives', value, hasSetStatus });
  }

  /** A step that has started a pipe or a view is not over until that is. */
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

  /** A stream is freed. An error counts if its step had gone on before, as connect-timeout does, and is the first. */
  private handleLateOutcome(outcome: Outcome): void {
    const { exchange } = this;
    if ('value' in outcome) destroyOnClose(outcome.value, exchange.response.res);
    if (!this.hasReported) this.onOutcome(exchange, this.role, { kind: 'too late' });
    if (outcome.kind !== 'fails') return;
    if (this.hasReported && !exchange.recovery) exchange.fail(outcome.error);
    else exchange.logLateError(outcome.error);
  }
}

/** What a call of `next` means. From an error handler, one without an error gives the request up. */
export function outcomeOfNextCall(signal: unknown, role: Role): Outcome {
  const isHandler = role === 'error handler';
  if (isSkipSignal(signal)) return { kind: 'leaves', signal: isHandler ? undefined : signal };
  if (signal) return { kind: 'fails', error: signal, passesErrorOn: isHandler };
  return isHandler ? { kind: 'leaves' } : { kind: 'goes on', fallsThroughIfLast: true };
}

const REFUSAL: unique symbol = Symbol.for('arbor-express.refusal');

/** What a call of a guarded action rejects with when the guard has answered, so that its caller can't carry on. */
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

// Arbor's model. Actions run in order until one returns a value, which is rendered. An error goes to an error handler,
// whose value is rendered in the same way. Each of these is a step, and `handleOutcome` decides what comes after it.
import { isThenable } from '../errors/promises';
import { withoutPrivateCauses } from '../errors/public-error';
import { expressRules } from '../express/rules';
import { traitsOf, wrappedOf } from '../model/traits';
import type { Action } from '../model/tree';
import { isReply } from '../response/reply';
import { sendReply } from '../response/send-reply';
import { destroyOnClose } from '../response/send-stream';
import { chooseRenderer, sendValue } from '../response/send-value';
import type { Exchange } from './exchange';
import type { Outcome, Role } from './outcome';
import { endWithoutHandler, forwardError, isDisconnectError, notifyOfError, Recovery } from './recovery';
import type { ErrorOrigin } from './recovery';
import { startStep } from './step';
import { warnOfNoAnswer } from './warnings';

/** A list of actions, and how far a request has got in it. */
export interface ActionQueue {
  actions: readonly Action[];
  /** How many actions have been started. */
  started: number;
  /** How many actions have run for an earlier route. Only the guards among those run again, as the params may differ. */
  alreadyRun?: number;
  /** Runs when the actions run out. Without it, an empty response is sent. */
  atEnd?: ((exchange: Exchange) => void) | undefined;
}

/** Runs actions in order, until one returns a value, sends a response, fails or leaves the route. */
export function runActions(exchange: Exchange, queue: ActionQueue): void {
  exchange.queue = queue;
  runNextAction(exchange);
}

function runNextAction(exchange: Exchange): void {
  const { queue, rawBundle, host } = exchange;
  if (queue.started > 0) rawBundle.params = host.takeReplacedParams() ?? rawBundle.params;
  while (queue.started < (queue.alreadyRun ?? 0) && !traitsOf(queue.actions[queue.started]).guard?.isOncePerRoute)
    queue.started++;
  if (queue.started < queue.actions.length) {
    const action = queue.actions[queue.started++];
    // Once the response has been sent only middleware still runs, as it does on Express.
    if (!exchange.response.isAnswered || wrappedOf(action)) startStep(exchange, 'action', action, handleOutcome);
    return;
  }
  if (queue.atEnd) return queue.atEnd(exchange);
  warnOfNoAnswer(exchange);
  render(exchange, undefined);
}

/** Decides what comes after a step. */
export function handleOutcome(exchange: Exchange, role: Role, outcome: Outcome): void {
  // A request that `Reply.next` sends out of its route follows Express's rules until it enters another route.
  if (outcome.isExpressNext && (outcome.kind !== 'goes on' || exchange.isAtLastAction)) exchange.rules = expressRules;
  switch (outcome.kind) {
    case 'answered':
      return destroyOnClose(outcome.value, exchange.response.res);
    case 'too late':
      return;
    case 'fails':
      if (isReply(outcome.error) && outcome.error.kind !== 'next') return render(exchange, outcome.error);
      if (outcome.passesErrorOn) return passErrorOn(exchange, outcome.error);
      return fail(exchange, outcome.error, outcome.origin);
    case 'leaves':
      return exchange.leave(outcome.signal);
    case 'goes on':
      if (outcome.fallsThroughIfLast && exchange.isAtLastAction) return exchange.leave();
      return proceed(exchange, role, undefined);
    case 'gives':
      return proceed(exchange, role, outcome.value);
  }
}

function proceed(exchange: Exchange, role: Role, value: unknown): void {
  if (role === 'renderer') exchange.response.res.end();
  else if (role === 'error handler') render(exchange, withoutPrivateCauses(value, exchange.recovery!.failure.ex));
  else if (value === undefined) runNextAction(exchange);
  else render(exchange, value);
}

/** Sends a value with the renderer that fits the response's type. `undefined` ends the response with no body. */
function render(exchange: Exchange, value: unknown): void {
  const { response, route } = exchange;
  const { res } = response;
  if (response.isAnswered) return;
  if (isReply(value)) {
    // On a response that has begun, a header now throws, as on Express. Dropping it would append to a half-sent body.
    response.refuseLaterAnswers();
    failIfRejected(exchange, sendReply(value, exchange.output()));
    return response.onReplySent(value.kind === 'end');
  }
  response.dropLaterAnswers(value === undefined);
  if (value === undefined) {
    if (route?.method === 'OPTIONS' && !res.headersSent) res.setHeader('Content-Length', 0);
    return void res.end();
  }
  const renderer = chooseRenderer(value, res, exchange);
  if (renderer) startStep(exchange, 'renderer', (bundle) => renderer.action(value, bundle), handleOutcome);
  else failIfRejected(exchange, sendValue(value, exchange.output()));
}

/** An async wrapper of `res.json` returns a promise, whose rejection is an error of the request. */
function failIfRejected(exchange: Exchange, sent: unknown): void {
  if (sent === exchange.response.res || !isThenable(sent)) return;
  sent.then(undefined, (reason) => exchange.fail(exchange.rules.rejection(reason)));
}

/** Ends the step that failed. The error goes to the first error handler, unless it is too late for a handler to answer. */
export function fail(exchange: Exchange, thrown: unknown, origin?: ErrorOrigin): void {
  const { host, response, rules, recovery } = exchange;
  if (isDisconnectError(thrown, host.res)) return;
  const failure = notifyOfError(exchange, thrown, origin);
  const isOver = response.isEnded && !rules.handlesLateErrors;
  if (exchange.writer === 'host' && host.next && !recovery && !isOver) return forwardError(exchange, failure);
  if (exchange.writer === 'host' || isOver) return exchange.scope.log.error(failure.ex, exchange.label);

  exchange.interrupt();
  exchange.watch();
  if (host.res.headersSent && !response.isEnded && rules.handlesLateErrors) response.refuseLaterAnswers();
  else response.dropLaterAnswers(false);
  if (recovery || (response.hasStarted && !rules.handlesLateErrors)) return endWithoutHandler(exchange, failure);
  exchange.recovery = new Recovery(exchange, failure);
  runErrorHandler(exchange, exchange.recovery);
}

/** Ends the step of an error handler that has called `next(error)`, and gives the error to the next handler. */
export function passErrorOn(exchange: Exchange, thrown: unknown, origin?: ErrorOrigin): void {
  const { recovery, response, rules } = exchange;
  if (!recovery || (response.hasStarted && !rules.handlesLateErrors)) return fail(exchange, thrown, origin);
  const { failure } = recovery;
  if (thrown !== failure.thrown && thrown !== failure.ex) recovery.failure = notifyOfError(exchange, thrown, origin);
  exchange.interrupt();
  runErrorHandler(exchange, recovery);
}

function runErrorHandler(exchange: Exchange, recovery: Recovery): void {
  try {
    const handler = recovery.nextHandler();
    if (handler) startStep(exchange, 'error handler', handler, handleOutcome);
  } catch (error) {
    exchange.setWriter('arbor');
    fail(exchange, error);
  }
}

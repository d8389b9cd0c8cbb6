// Turns `(req, res, next)` middleware into actions and error handlers.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createErrorHandler, type Action, type ErrorHandler, type ErrorHandlerData } from '../../src/index';
import { badArgument, expandActions, middlewareAction, shown, traitsOf, withTraits } from '../../src/internal';
import { flattenMiddleware, isRouter, StackRun, takesErrors } from './middleware';
import type { ErrorMiddleware, MiddlewareList, MiddlewareStack } from './middleware';

/**
 * An action that runs Connect-style middleware. `next('route')` and `next('router')` leave as if the route had not matched.
 * @example
 * createBranch({ actions: [fromMiddleware((req, res, next) => next())] });
 */
export function fromMiddleware(...middleware: MiddlewareList[]): Action {
  return toListedAction(flattenMiddleware('fromMiddleware', middleware));
}

/**
 * An error handler that runs four-argument middleware. Its `next(err)` goes to the next error handler in line.
 * @example
 * createBranch({ errorHandlers: [fromErrorMiddleware((error, req, res, next) => res.end(error.message))] });
 */
export function fromErrorMiddleware(middleware: ErrorMiddleware, contentType = '*'): ErrorHandlerData {
  if (typeof middleware !== 'function' || middleware.length !== 4) {
    const problem = `expected a function of (err, req, res, next), not ${shown(middleware)}.`;
    throw badArgument('fromErrorMiddleware', problem);
  }
  return createErrorHandler({ contentType, action: toErrorAction([middleware]) });
}

/** How a list of middleware is to be run. */
interface WrapOptions {
  /** The middleware as the user gave it, where that is not what runs. */
  handlers?: readonly unknown[];
  /** Whether it stands for `app.use`, so that its route's url is stripped. */
  stripsUrl?: boolean;
  /** Makes the request Express's. It may throw. */
  prepare?(req: IncomingMessage, res: ServerResponse): void;
}

type Stack = Parameters<typeof middlewareAction>[0];

function toStack(stack: MiddlewareStack, { handlers = stack, stripsUrl = false, prepare }: WrapOptions): Stack {
  const run: Stack['run'] = (step, error) => new StackRun(step, stack).advance(error);
  const branches = stack.filter((each) => typeof each !== 'function');
  return { handlers, branches, holdsRouter: branches.length > 0 || handlers.some(isRouter), stripsUrl, prepare, run };
}

/** An action that runs middleware. */
export function toAction(stack: MiddlewareStack, options: WrapOptions = {}): Action {
  return middlewareAction(toStack(stack, options), 'action');
}

/** An action that runs a list from the user. A branch runs a result of `toHandler` in it as its actions, between the rest. */
export function toListedAction(stack: MiddlewareStack, options: WrapOptions = {}): Action {
  const whole = toAction(stack, options);
  const at = stack.findIndex((each) => traitsOf(each).actions);
  // Error middleware takes the errors of what is listed before it, so such a list stays one step.
  if (at === -1 || stack.some(takesErrors)) return whole;
  const part = (from: number, to?: number): Action =>
    toListedAction(stack.slice(from, to), { ...options, handlers: options.handlers?.slice(from, to) });
  const before = at > 0 || options.prepare ? [part(0, at)] : [];
  const after = at < stack.length - 1 ? [part(at + 1)] : [];
  return withTraits(whole, {
    actions: expandActions([...before, stack[at] as Action, ...after]),
    atEnd: traitsOf(stack.at(-1)).atEnd,
  });
}

/** The action of an error handler that runs error middleware. */
export function toErrorAction(stack: MiddlewareStack): ErrorHandler {
  return middlewareAction(toStack(stack, {}), 'error handler');
}

/**
 * Keeps a parser's bytes in `req.rawBody`, for `getBody({ raw: true })`: `express.json({ verify: keepRawBody })`.
 * @example
 * express().use(express.json({ verify: keepRawBody }));
 */
export function keepRawBody(req: IncomingMessage, _res: ServerResponse, bytes: Buffer): void {
  (req as IncomingMessage & { rawBody?: Buffer }).rawBody = bytes;
}

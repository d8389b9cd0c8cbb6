import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Action, ErrorHandler } from '../../src/index';
import { middlewareAction } from '../../src/internal';
import { isRouter } from './middleware';
import { StackRun, type MiddlewareStack } from './run-stack';

/** How a list of middleware is to be run. */
interface WrapOptions {
  /** The middleware as the user gave it, where that is not what runs. */
  handlers?: readonly unknown[];
  /** Whether it stands for `app.use`, so that its route's url is stripped. */
  isMounted?: boolean;
  /** Makes the request Express's. It may throw. */
  prepare?(req: IncomingMessage, res: ServerResponse): void;
}

type Stack = Parameters<typeof middlewareAction>[0];

function toStack(stack: MiddlewareStack, { handlers = stack, isMounted = false, prepare }: WrapOptions): Stack {
  const run: Stack['run'] = (step, error) => new StackRun(step, stack).advance(error);
  const branches = stack.filter((each) => typeof each !== 'function');
  return { handlers, branches, holdsRouter: branches.length > 0 || handlers.some(isRouter), isMounted, prepare, run };
}

/** An action that runs middleware. */
export function toAction(stack: MiddlewareStack, options: WrapOptions = {}): Action {
  return middlewareAction(toStack(stack, options), 'action');
}

/** The action of an error handler that runs error middleware. */
export function toErrorAction(stack: MiddlewareStack): ErrorHandler {
  return middlewareAction(toStack(stack, {}), 'error handler');
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Action, BranchData, MountOptions } from '../../src/index';
import { badArgument, checkOptions, HANDLER_OPTIONS, shown, type Next } from '../../src/internal';
import { handlerOf } from './handler';

/** What a handler runs: an action, a list of them, or those with renderers, error handlers and a logger. */
export type Steps =
  | NonNullable<BranchData['actions']>[number]
  | NonNullable<BranchData['actions']>
  | Pick<BranchData, 'actions' | 'renderers' | 'errorHandlers' | 'logger'>;

/** The options of `toHandler`. Those that concern matching are the host's here. */
export type HandlerOptions<Req = IncomingMessage, Res = ServerResponse> = Omit<
  MountOptions<Req, Res>,
  'fallthrough' | 'caseSensitive' | 'strict'
>;

/** What `toHandler` gives: a handler for a route of the host's, which a branch also takes in its `actions`. */
export type Handler = Action &
  ((req: IncomingMessage, res: ServerResponse, next?: Next) => void) &
  // No call gets this far. It lets a handler stand for an interface's member, whatever that is said to return.
  ((req: IncomingMessage, res: ServerResponse, next?: Next) => never);

const STEP_TYPES = { actions: 'array', renderers: 'array', errorHandlers: 'array', logger: 'anything' };

/**
 * Actions as one `(req, res, next)` handler, for a route whose path, guards and order stay the host's.
 * @example
 * connect().use('/health', toHandler(() => 'ok'));
 */
export function toHandler<Req extends IncomingMessage = IncomingMessage, Res extends ServerResponse = ServerResponse>(
  steps: Steps,
  options: HandlerOptions<Req, Res> = {},
): Handler {
  checkOptions('toHandler', options, HANDLER_OPTIONS);
  return handlerOf('toHandler', toParts(steps), options);
}

function toParts(steps: Steps): Pick<BranchData, 'actions'> {
  const parts =
    typeof steps === 'function' || Array.isArray(steps) ? { actions: [steps as Action].flat() } : (steps as BranchData);
  if (!parts?.actions?.length) {
    const problem = `expected an action, a list of actions, or { actions }, not ${shown(steps)}.`;
    throw badArgument('toHandler', problem);
  }
  checkOptions('toHandler', parts, STEP_TYPES);
  return parts;
}

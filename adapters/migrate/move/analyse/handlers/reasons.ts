import type { Node } from '@babel/types';
import { positionOf } from '../../project/nodes';

/** Why a handler can't move, and what the user can do. Each text follows "it", as in "it uses finally". */
export const REASONS = {
  passesRes:
    'passes res to a function that may answer only sometimes or later. Have that function always answer before it returns, or never.',
  passesNext: 'passes next to another function. Have that function throw, and await it.',
  nextArguments: 'gives next more than one argument. Express ignores the rest: delete them, and run move again.',
  callback: 'answers from a callback. Turn the callback or .then into await, and run move again.',
  refusesLater:
    'refuses by a view or a file, which is sent later. Move it by hand, and return Reply.render or an error.',
  setsContext: 'may call enterWith, whose store an action would lose. It works as it is.',
  skipsRoute: "may call next('route') or next('router'). It works as it is.",
  neverRefuses: 'only calls next, with no refusal of its own. It would gain nothing as an action.',
  guardMethod: 'is a method, which has no place for toMiddleware. Make it a function, and run move again.',
  behindAnswer: 'may run behind a function that answers and then calls next. An action would be skipped there.',
  unknownUse: "has a name that is also used on an object which can't be followed. Move it by hand, or rename it.",
  errorMiddleware: 'is in a list that may hold error middleware. It works as it is.',
  wrappedTwice: 'would need fromExpress around a toMiddleware or toHandler. List those actions in a branch by hand.',
  addsRoutes: 'has an argument that may add to its router. Give that a name above the routes, and run move again.',
  foundInStack: "is a guard that code may look for in a router's stack. That code would not find an action.",
  comment: 'has a comment among its parameters, or inside a call of next. Move the comment, and run move again.',
  goesOn: 'goes on after answering. Do that work before the answer, or add the return that is missing.',
  mayNotAnswer: 'may end without answering. Answer or throw on every path.',
  unknownMethod:
    'uses a member of res that may answer. Move it by hand: an action may call it, and must wait until it has answered.',
  finally:
    'uses finally or using. That runs after the answer now, and would run before it. Move it by hand if that is fine.',
  arguments: 'uses arguments or eval. Name its parameters.',
  this: 'uses this. Bind it where its route is declared, or name the object in place of this.',
  method: 'is a method that is overridden, replaced or decorated. Move it by hand, with the others.',
  parameters: 'has unusual parameters. Give it a plain (req, res, next) that it does not assign to.',
  reachesRes: 'uses req.res or req.next. Use its own res and next.',
  middleware: 'is middleware. Guards and error middleware stay as they are.',
  usedElsewhere: 'is also used as a function or a value. Move it by hand, with its other callers.',
  hoisted: 'is needed before its definition. Define it before its first use, and outside any circle of imports.',
  wrapper:
    'is made or wrapped by another function. If that only passes errors to next, take it off and run move again.',
  types: 'gets the type of req from its wrapper. Annotate its req, and run move again.',
  notFound: 'is defined where move cannot follow. Move it by hand, if it is your own.',
  outside: 'is defined or wrapped outside the given paths. Give move that file too.',
  noRouter:
    "is on something that may be no Express router. If it is one, name it app or router, or in TypeScript give it Express's type.",
  unsureRouter:
    "is on a router that can't be followed to its express.Router(). mount needs Express's own. Pass the router by a plain call, or in TypeScript give it Express's type.",
  reroutes: 'may change req.url or req.method and go on. Arbor has matched the request by then.',
  directive:
    'has a comment for a linter, a compiler or a coverage tool that would come to stand for other code. Move it by hand, with that comment.',
  givesTypes: 'gives its types to the handlers behind it. It works as it is. createGuard gives an action such types.',
  lintError: 'brought a lint error when it was moved. Move it by hand.',
  noAction: 'has no action, and stands beside no route that has one. A branch would only wrap it.',
  severalPaths:
    'has several paths, and a handler or guard that is written in it. Give that a name, and run move again.',
  routeIsRead: 'has several paths, and the app reads req.route. In a branch, req.route.path is one of them.',
  readOnly: 'is in a read-only file. Make that writable, and run move again.',
  noError: 'may be rejected with no error, which its wrapper passes to next. Reject with an Error.',
  path: "has a path that Arbor can't spell. It works as it is.",
  unknownPath: 'has a path that is not known until the app runs. Write the path out, and run move again.',
  conditional: 'is declared in a loop, under a condition or in a try. It works as it is.',
  otherMethod:
    'is for OPTIONS, HEAD or all methods, or chained to such a route. A branch would answer those otherwise.',
  unreachable:
    'can never be reached, as an earlier route takes all its requests. That is a bug in the app: delete it, or put it first.',
  behindBranch: 'stands behind a route of a branch that takes its requests. It runs only if that passes them on.',
  alone: 'would be alone in its mount, which reads worse. Put it beside the other routes, and run move again.',
  order: 'would be alone in its mount, as Arbor would try it and its neighbour in another order. It works as it is.',
  unusual: 'is declared in a form that a branch has no equal of. Move it by hand.',
  routeTypes: 'has an Express handler that gets its types from the route. Move that handler first.',
  stack:
    'is on a router whose stack is read by position or changed, or whose methods are replaced. That code would find something else in a branch.',
  ourFault: 'could not be rewritten, which is a fault in arbor-express. Please report it, and move it by hand.',
  changed: 'changed an answer when it was moved. Move it by hand.',
  typeError: 'brought a type error when it was moved. Move it by hand.',
  failed: 'made the suite fail when it was moved. Move it by hand.',
};

/** A key of `REASONS`. */
export type Reason = keyof typeof REASONS;

/** A line of a file, and the position in its text if that is known. */
export interface At {
  file: string;
  line: number;
  start?: number;
}

/** A helper or wrapper that keeps handlers from moving, and where it is defined if that is known. */
export interface Cause {
  name: string;
  at?: At;
}

/** Why a handler or route can't move, and the code that causes it. */
export interface Blocker {
  reason: Reason;
  at: At;
  /** What was seen: the difference, the failing test or the type error. */
  detail?: string;
  cause?: Cause;
}

/** Whether a result is a `Blocker`. */
export function isBlocker(result: unknown): result is Blocker {
  return typeof result === 'object' && result !== null && 'reason' in result;
}

/** Creates a `Blocker` at a position or an AST node. */
export function blocker(reason: Reason, at: At | { node: Node }, cause?: Cause): Blocker {
  const plain = ({ file, line, start }: At): At => ({ file, line, start });
  return {
    reason,
    at: 'node' in at ? positionOf(at) : plain(at),
    cause: cause && { name: cause.name, at: cause.at && plain(cause.at) },
  };
}

/** Creates a `Blocker` whose cause is in other code, and may block many routes or handlers. */
export function blockedBy(reason: Reason, cause: At & { name?: string }): Blocker {
  return blocker(reason, cause, { name: cause.name ?? '', at: cause });
}

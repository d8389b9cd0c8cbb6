// The types of the facts that the analysis collects from one file. They are plain data, so the AST can be freed.
import type { Node } from '@babel/types';
import type { Position, Span } from '../../project/nodes';
import type { FileAst } from '../../project/source';
import type { Passes } from './conduct';
import type { Typing } from './declared-type';
import type { Place, Places } from './places';

/** How a wrapper passes a handler's errors to `next`. */
export interface Forwarding {
  needsPromise: boolean;
  hasOwnTypes: boolean;
  /** Whether it gives the handler only `req` and `res`. */
  withholdsNext?: boolean;
}

/** A value that a file makes, and the places that it is put in. */
interface Made extends Position {
  places: Place[];
}

/** A function, a method or a constructor. */
export interface FunctionValue extends Made {
  kind: 'function';
  /** Among the functions of its file. */
  index: number;
  end: number;
  /** Its own name, or that of the factory which returns it. */
  name?: string;
  /** The places of its parameters, and of its `this` if it uses that. A rest parameter has none. */
  parameters: (Place | undefined)[];
  thisPlace?: Place;
  /** Whether it uses its second parameter as a response, or hands that on. */
  takesRes: boolean;
  /** Whether it is what a wrapper returns, and calls the wrapper's handler. */
  isWrapping: boolean;
  /** There if it is a top-level wrapper that only passes errors on. */
  forwards?: Forwarding;
  /** Whether, as a handler or an action, it passes a request on. */
  passesOn: Passes;
  typing?: Typing;
  /** The indexes of the parameters whose `url` or `method` it sets. */
  reroutes: number[];
  /** Whether all that it returns is an object that it has made, such as an error. */
  makesObject: boolean;
}

/** What a call or `new` gives. */
export interface CallValue extends Made {
  kind: 'call' | 'new';
  callee: Place;
}

/** A constant that may be a route's path. */
export interface TextValue extends Made {
  kind: 'text';
  text: string;
}

/** An object, an array or a class. */
export interface ObjectValue extends Made {
  kind: 'object';
  /** Those of an array. */
  items?: Place[];
}

/** Any value that a file makes. */
export type Definition = FunctionValue | CallValue | TextValue | ObjectValue;

/** A handler or middleware argument of a router call. It has a synthetic place, which holds the argument's value. */
export interface RouteArgument extends Position {
  place: Place;
  span: Span;
  /** Whether it stands in a branch as an action, and not in `fromExpress`. */
  isAction?: boolean;
}

/** A call of a route's method, `use` or `param` on what may be a router. */
export interface RouterCall extends Position {
  /** Among the router calls of its file, or if it `isMounted`, among the routes that are written in a `mount`. */
  index: number;
  isMounted?: boolean;
  /** In capitals: a route's method, or `USE` or `PARAM`. */
  method: string;
  path: string | undefined;
  /** Where a path is kept that is not written in this file. */
  pathAt?: Place;
  router: Place;
  /** Where the function starts that it is in. */
  within?: number;
  /** What the source says of the router, for where it can't be followed. */
  hint: 'typed' | 'named' | 'none';
  routeArgs: RouteArgument[];
}

/** A handler argument, and the router call that it is passed to. */
export interface ListedArgument {
  routeArg: RouteArgument;
  call: RouterCall;
}

/** A call that looks like a route. Its position is that of its last handler. */
export interface RouteCall extends RouterCall {
  last: RouteArgument;
}

/** A place, and where something is done with it. */
export interface Use extends Position {
  place: Place;
}

/** A call with one argument, which may be a wrapper around a handler: `catchAsync(show)`. */
export interface Wrapping extends Position {
  callee: Place;
  name: string;
  argument: Place;
  /** Where its result goes. */
  results: Place[];
  /** Whether the argument is a function that is written there, and whether a route lists the call itself. */
  isInline: boolean;
  isListed: boolean;
  hasTypeArguments: boolean;
  spans: { call: Span; callee: Span; argument: Span };
}

/** A value that is given to a function: as the argument with this index, or by `bind` as its `this`. */
export interface Passing extends Use {
  callee: Place;
  index: number | 'this';
  wrapping?: Wrapping;
}

/** A call or `new` expression. An argument has no place if it can't be traced, or comes after a spread. */
export interface CallFact extends Use {
  args: (Place | undefined)[] | undefined;
}

/** A use of a member that may be a function. Its `object` has no place if that can't be followed at all. */
export interface MemberUse extends Position {
  name: string;
  object: Place | undefined;
  /** Whether it is a call that gives nothing which could be a response. */
  lacksResponse: boolean;
}

/** How code depends on a router's stack: it `counts` the layers, or `handles` one by index, change or call. */
export type StackUse = 'counts' | 'handles';

/** The facts of one file. */
export interface Module {
  file: string;
  definitions: Definition[];
  routes: RouteCall[];
  /** Its calls of `use` and `param`. */
  middleware: RouterCall[];
  /** A value at the first place is at the second too. */
  aliases: [from: Place, to: Place][];
  /** The places that may get a value which can't be followed. */
  unknown: Place[];
  /** The places that an annotation or a cast gives a type, whatever they hold. */
  annotated: Place[];
  /** The members that it assigns to. */
  assigned: Use[];
  calls: CallFact[];
  /** The places that it reads for anything but a call, an argument or a list of handlers. */
  uses: Use[];
  /** The places whose own members are set, or whose name or length is read. */
  inspected: Use[];
  passed: Passing[];
  members: MemberUse[];
  /** The functions that it binds. */
  bound: Place[];
  /** Where it reads a `stack`, with the place of what has it. */
  stackReads: (Position & { place?: Place; isOfRequest?: boolean; does?: StackUse })[];
  /** Whether it may throw or reject with what `next` takes for no error, as `Promise.reject()` does. */
  throwsNonError: boolean;
  /** Whether it has the text 'route' as a value, by which `next` skips to the next route. */
  skipsRoutes: boolean;
  /** Whether it sets a status apart from an answer. */
  leavesStatus: boolean;
  /** Where it reads a member `route`, as of a request. */
  routeRead?: Position;
}

/** A file while it is being read. */
export interface Reader {
  source: FileAst;
  places: Places;
  module: Module;
  /** The expressions that are the router of a route or of middleware. */
  routers: Set<Node>;
  /** The identifiers of the variables whose first value is among the facts. */
  followed: Set<Node>;
}

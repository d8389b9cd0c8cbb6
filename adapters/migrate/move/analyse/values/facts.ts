// What is known of one file, as plain data.
import type { NodePath } from '@babel/traverse';
import { lineOf, startOf } from '../../project/nodes';
import type { Source } from '../../project/source';
import type { Place, Places } from './places';

/** A place in a file. */
export interface Position {
  file: string;
  line: number;
  start: number;
}

/** How a wrapper passes a handler's errors to `next`. */
export interface Forwarding {
  needsPromise: boolean;
  hasOwnTypes: boolean;
  /** Whether it gives the handler only `req` and `res`. */
  withholdsNext?: boolean;
}

/** A value that a file makes. */
export interface Definition extends Position {
  places: Place[];
  /** Of a function: its index in its file, and the wrapper that it is given to. */
  index?: number;
  wrapper?: Place;
  wrapperName?: string;
  /** The places of its parameters, and of its `this` if it uses that. A rest parameter has none. */
  parameters?: (Place | undefined)[];
  thisPlace?: Place;
  /** Whether its second parameter is named as a response is. */
  takesRes?: boolean;
  /** Whether it is what a wrapper returns, and calls the wrapper's handler. */
  isWrapping?: boolean;
  /** Of a function that is a wrapper itself. */
  forwards?: Forwarding;
  /** Of a call: what is called, and the flags in its first argument. */
  callee?: Place;
  flags?: Record<string, boolean>;
  isObject?: boolean;
  /** Of a constant that may be a route's path. */
  text?: string;
}

/** A call on what may be a router. */
export interface RouterCall extends Position {
  /** In capitals: a route's method, or `USE` or `PARAM`. */
  method: string;
  path: string | undefined;
  /** Where a path is kept that is not written in this file. */
  pathAt?: Place;
  router: Place;
  /** What the source says of the router where it can't be followed. */
  hint: 'typed' | 'named' | 'none';
}

/** A call that looks like a route. Its position is that of its last handler. */
export interface RouteCall extends RouterCall {
  /** Among the calls of its file. */
  index: number;
  /** For an inline handler a place is made up. */
  handler: Place | undefined;
  /** What is called around a named handler. */
  wrapper?: Place;
  wrapperName?: string;
  /** What is called, if the handler is the result of a call. */
  maker?: Place;
}

/** A place, and where something is done with it. */
export interface Use extends Position {
  place: Place;
}

/** A value that is given to a function: as the argument with this index, or by `bind` as its `this`. */
export interface Passing extends Use {
  callee: Place;
  index: number | 'this';
}

/** The facts of one file. */
export interface Module {
  file: string;
  definitions: Definition[];
  routes: RouteCall[];
  /** Its calls of `use` and `param`. */
  middleware: RouterCall[];
  /** A value at the first place is at the second too. */
  aliases: [from: Place, to: Place][];
  /** Places that are called, and those that are read for anything else but a route. */
  called: Use[];
  uses: Use[];
  /** The places whose own members are set, or whose name or length is read. */
  inspected: Use[];
  /** Whether it may throw or reject with what `next` takes for no error, as `Promise.reject()` does. */
  throwsNonError: boolean;
  passed: Passing[];
  /** Where it reads a `stack`, with the place of what has it. */
  stackReads: (Position & { place?: Place; isOfRequest?: boolean })[];
  /** Whether it calls anything with 'route', which skips to the next one. */
  skipsRoutes: boolean;
  /** The functions that it binds. */
  bound: Place[];
  /** The places that it sets to a value which can't be followed. */
  opaque: Place[];
}

/** A file while it is being read. */
export interface Reader {
  source: Source;
  places: Places;
  module: Module;
  /** The expressions that are a route's handler or router. */
  inRoutes: Set<unknown>;
}

/** Where a node is. */
export function positionOf(file: string, { node }: NodePath): Position {
  return { file, line: lineOf(node), start: startOf(node) };
}

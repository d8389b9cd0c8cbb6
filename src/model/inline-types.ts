// The types that tell an inline action what its guards have added, and whose `req` and `res` it has.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { NoInferring } from '../body/options';
import type { ServerEx } from '../errors/ex';
import type { Bundle, BundleContext, Params } from './bundle';
import type { BranchData, RouteData, TreeHolder, TypedAction } from './tree';

// No value has these keys. They only carry types: what a guard adds, and what a branch gives the routes inside it.
declare const ADDS: unique symbol;
declare const BRINGS: unique symbol;
declare const HOST: unique symbol;
declare const AROUND: unique symbol;

/** Stands among the additions to `context` where an action gives `req` and `res` other types. */
interface HostTypes<Req, Res> {
  [HOST]: { req: Req; res: Res };
}

/** An action after which `req` and `res` have these types. */
export interface HostAction<Req, Res> {
  (bundle: Bundle): unknown;
  readonly [BRINGS]?: HostTypes<Req, Res>;
}

/** The keys that an app has declared on `BundleContext`. */
type Declared = { [Key in keyof BundleContext as string extends Key ? never : Key]: BundleContext[Key] };

/** One object type, which a compiler's message shows by its keys. */
type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {};

/** `context` behind guards. It has no other keys, so that a misspelt one is an error. */
type Behind<Adds> = Flat<Declared & Adds>;

/** `context` inside a guard, which has yet to put `More` there. */
export type Filling<Adds, More> = keyof (Adds & More) extends never ? BundleContext : Behind<Adds & Partial<More>>;

type AnyBundle = Bundle<unknown, IncomingMessage, ServerResponse, Partial<Params>>;

/** An action that puts `Adds` in `context`, or refuses the request. */
export interface Guard<Adds = object, Req = IncomingMessage, Res = ServerResponse> {
  (bundle: AnyBundle): unknown;
  readonly [ADDS]: Adds;
  /** An action that runs behind this guard, however it is called, and sees what the guard adds. */
  action<Result>(
    action: (bundle: Bundle<Filling<Adds, object>, Req, Res>) => Result,
  ): (bundle: AnyBundle) => Promise<Awaited<Result>>;
  /** What this guard has added, for an Express handler. It throws unless the guard has passed for this request. */
  contextOf(req: IncomingMessage): Adds;
  /** A further guard, which runs behind this one and adds `More`. */
  guard<More extends object = object>(
    action: (bundle: Bundle<Filling<Adds, More>, Req, Res>) => unknown,
  ): Guard<Flat<Adds & More>, Req, Res>;
}

// The published package's action with a typed `context`. As in `TypedAction`, the second signature types no inline one.
type ForAnyContext = ((bundle: Bundle<never>) => unknown) & (<Unused>(bundle: never, unused: Unused) => unknown);

// An action whose request has types of the app's own, such as `Request<{ id: number }>`, which are no kind of Express's.
type ForOwnRequest<ItsBundle> = ItsBundle extends { context: infer Context; req: { params: unknown } }
  ? ((bundle: Bundle<Context, never, never, never> & { query: never }) => unknown) &
      (<Unused>(bundle: never, unused: Unused) => unknown)
  : never;

/** An action in a list. It is declared as a method, so that one which expects more of its bundle fits too. */
export type Step<ItsBundle> =
  { action(bundle: ItsBundle): unknown }['action'] | TypedAction | ForAnyContext | ForOwnRequest<ItsBundle>;

/** What all of a list's guards add, or those before the index `Stop`. */
export type AddedBy<Added, Stop = never, Seen extends unknown[] = []> = `${Seen['length']}` extends Stop
  ? unknown
  : Added extends readonly [infer First, ...infer Rest]
    ? NonNullable<First> & AddedBy<Rest, Stop, [...Seen, First]>
    : unknown;

/** The bundle behind actions that have added `Adds`. */
export type BundleBehind<Adds, Req, Res, P = Params> = Bundle<
  Filling<{ [Key in keyof Adds as Exclude<Key, typeof HOST>]: Adds[Key] }, object>,
  Adds extends HostTypes<infer Brought, unknown> ? Brought : Req,
  Adds extends HostTypes<unknown, infer Brought> ? Brought : Res,
  P
>;

/** What an action in a list may be, so that the compiler learns what it adds. */
export type Adding<Adds> = { [ADDS]: Adds } | { [BRINGS]: Adds };

/** What a route is told of the branch that it is written in. */
export interface InBranch<Adds, Req, Res> {
  [AROUND]?: { adds: Adds; req: Req; res: Res };
}

/** Always `Result`. Its other form only lets the compiler read three type arguments off the branch around a call. */
export type ReadingBranch<Result, Adds, Req, Res> = [Req] extends [never] ? InBranch<Adds, Req, Res> : Result;

type StepBehind<Adds, Req, Res> = Step<BundleBehind<Adds, Req, Res>>;

interface RouteOf<Adds, Req, Res> extends Omit<RouteData, 'actions'>, InBranch<Adds, Req, Res> {
  /** The empty tuple keeps the compiler from comparing the actions of each route with each other. */
  actions?: readonly StepBehind<Adds, Req, Res>[] | [];
}

interface ChildOf<Adds, Req, Res> extends Inside<Adds, Req, Res> {
  actions?: readonly StepBehind<Adds, Req, Res>[];
}

/** What a branch holds, whose guards have added `Adds`. A renderer or error handler may run when a guard has failed. */
interface Inside<Adds, Req, Res> extends Pick<BranchData, 'url' | 'logger' | 'autoHead'>, InBranch<Adds, Req, Res> {
  routes?: readonly RouteOf<Adds, Req, Res>[];
  branches?: readonly (ChildOf<Adds, Req, Res> | TreeHolder)[];
  renderers?: readonly {
    contentType: string;
    action(payload: unknown, bundle: Bundle<BundleContext, Req, Res>): unknown;
  }[];
  errorHandlers?: readonly {
    contentType: string;
    action(ex: ServerEx, bundle: Bundle<BundleContext, Req, Res>): unknown;
  }[];
}

/** The empty tuple has the compiler keep each item's place. */
export type List = readonly unknown[] | [];

/** A branch as it is written. `Added` has what each of its actions adds, which the compiler reads off the guards. */
export interface BranchWith<Added extends List, Req = IncomingMessage, Res = ServerResponse> extends Inside<
  NoInferring<AddedBy<Added>>,
  Req,
  Res
> {
  actions?: { readonly [At in keyof Added]: Adding<Added[At]> | StepBehind<AddedBy<Added, At>, Req, Res> };
}

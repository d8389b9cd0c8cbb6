// The types that tell an inline action what its guards have added to `context`, and which `req` and `res` it gets.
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

/** Carried along with the additions to `context` when an action changes the types of `req` and `res`. */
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

/** Flattens an intersection, so that a compiler error shows its keys. */
type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {};

/** `context` after guards have run. It has no other keys, so that a misspelt key is an error. */
type Behind<Adds> = Flat<Declared & Adds>;

/** `context` inside a guard that has not yet added `More`. */
export type Filling<Adds, More> = keyof (Adds & More) extends never ? BundleContext : Behind<Adds & Partial<More>>;

type AnyBundle = Bundle<unknown, IncomingMessage, ServerResponse, Partial<Params>>;

/** An action that puts `Adds` in `context`, or refuses the request. */
export interface Guard<Adds = object, Req = IncomingMessage, Res = ServerResponse> {
  (bundle: AnyBundle): unknown;
  readonly [ADDS]: Adds;
  /** Creates an action that always runs this guard first, however it is called, and sees what the guard adds. */
  action<Result>(
    action: (bundle: Bundle<Filling<Adds, object>, Req, Res>) => Result,
  ): (bundle: AnyBundle) => Promise<Awaited<Result>>;
  /** What this guard added, for use in an Express handler. Throws unless the guard has passed for this request. */
  contextOf(req: IncomingMessage): Adds;
  /** Creates another guard, which runs after this one and adds `More`. */
  guard<More extends object = object>(
    action: (bundle: Bundle<Filling<Adds, More>, Req, Res>) => unknown,
  ): Guard<Flat<Adds & More>, Req, Res>;
}

// A kequapp action with a typed `context`. As in `TypedAction`, the second signature keeps it from typing inline ones.
type ForAnyContext = ((bundle: Bundle<never>) => unknown) & (<Unused>(bundle: never, unused: Unused) => unknown);

// An action with the app's own request type, such as `Request<{ id: number }>`, which is no subtype of Express's.
type ForOwnRequest<ItsBundle> = ItsBundle extends { context: infer Context; req: { params: unknown } }
  ? ((bundle: Bundle<Context, never, never, never> & { query: never }) => unknown) &
      (<Unused>(bundle: never, unused: Unused) => unknown)
  : never;

/** An action in a list. Method parameters are bivariant, so an action that expects more of its bundle fits too. */
export type Step<ItsBundle> =
  { action(bundle: ItsBundle): unknown }['action'] | TypedAction | ForAnyContext | ForOwnRequest<ItsBundle>;

/** What all the guards in a list add to `context`, or only the guards before the index `Stop`. */
export type AddedBy<Added, Stop = never, Seen extends unknown[] = []> = `${Seen['length']}` extends Stop
  ? unknown
  : Added extends readonly [infer First, ...infer Rest]
    ? NonNullable<First> & AddedBy<Rest, Stop, [...Seen, First]>
    : unknown;

/** The bundle after earlier actions have added `Adds`. */
export type BundleBehind<Adds, Req, Res, P = Params> = Bundle<
  Filling<{ [Key in keyof Adds as Exclude<Key, typeof HOST>]: Adds[Key] }, object>,
  Adds extends HostTypes<infer Brought, unknown> ? Brought : Req,
  Adds extends HostTypes<unknown, infer Brought> ? Brought : Res,
  P
>;

/** Matches a guard or a `HostAction` in a list, so that the compiler can infer what that action adds. */
export type Adding<Adds> = { [ADDS]: Adds } | { [BRINGS]: Adds };

/** Carries the types of the enclosing branch to a route that is written inside it. No value has this type. */
export interface InBranch<Adds, Req, Res> {
  [AROUND]: { adds: Adds; req: Req; res: Res };
}

/** Always `Result`. The other arm only lets the compiler infer three type arguments from the enclosing branch. */
export type ReadingBranch<Result, Adds, Req, Res> = [Req] extends [never] ? InBranch<Adds, Req, Res> : Result;

type StepBehind<Adds, Req, Res> = Step<BundleBehind<Adds, Req, Res>>;

interface RouteOf<Adds, Req, Res> extends Omit<RouteData, 'actions'> {
  /** The empty tuple keeps the compiler from comparing the actions of each route with each other. */
  actions?: readonly StepBehind<Adds, Req, Res>[] | [];
}

interface ChildOf<Adds, Req, Res> extends Inside<Adds, Req, Res> {
  actions?: readonly StepBehind<Adds, Req, Res>[];
}

/** A branch's contents, after guards that add `Adds`. Renderers and error handlers also run when a guard fails. */
interface Inside<Adds, Req, Res> extends Pick<BranchData, 'url' | 'logger' | 'autoHead'> {
  routes?: readonly (RouteOf<Adds, Req, Res> | InBranch<Adds, Req, Res>)[];
  branches?: readonly (ChildOf<Adds, Req, Res> | TreeHolder | InBranch<Adds, Req, Res>)[];
  renderers?: readonly {
    contentType: string;
    action(payload: unknown, bundle: Bundle<BundleContext, Req, Res>): unknown;
  }[];
  errorHandlers?: readonly {
    contentType: string;
    action(ex: ServerEx, bundle: Bundle<BundleContext, Req, Res>): unknown;
  }[];
}

/** An array. The empty tuple makes the compiler infer a tuple, which keeps each item's position. */
export type List = readonly unknown[] | [];

/** The argument of `createBranch`. `Added` lists what each action adds, and is inferred from the guards. */
export interface BranchWith<Added extends List, Req = IncomingMessage, Res = ServerResponse>
  extends Inside<NoInferring<AddedBy<Added>>, Req, Res>, Partial<InBranch<unknown, Req, Res>> {
  actions?: { readonly [At in keyof Added]: Adding<Added[At]> | StepBehind<AddedBy<Added, At>, Req, Res> };
}

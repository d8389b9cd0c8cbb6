// The types that tell an inline action what its guards have added, and whose `req` and `res` it has.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ServerEx } from '../errors/ex';
import type { Bundle, BundleContext } from './bundle';
import type { BranchData, RouteData, TreeHolder, TypedAction } from './tree';

// No value has this key. It only carries a guard's type.
declare const ADDS: unique symbol;

/** The keys that an app has declared on `BundleContext`. */
type Declared = { [Key in keyof BundleContext as string extends Key ? never : Key]: BundleContext[Key] };

/** One object type, which a compiler's message shows by its keys. */
type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {};

/** `context` behind guards. It has no other keys, so that a misspelt one is an error. */
type Behind<Adds> = Flat<Declared & Adds>;

/** `context` inside a guard, which has yet to put `More` there. */
export type Filling<Adds, More> = keyof (Adds & More) extends never ? BundleContext : Behind<Adds & Partial<More>>;

/** An action that puts `Adds` in `context`, or refuses the request. */
export interface Guard<Adds = object, Req = IncomingMessage, Res = ServerResponse> {
  (bundle: Bundle<unknown>): unknown;
  readonly [ADDS]: Adds;
  /** An action that runs behind this guard, however it is called, and sees what the guard adds. */
  action<Result>(
    action: (bundle: Bundle<Filling<Adds, object>, Req, Res>) => Result,
  ): (bundle: Bundle<unknown>) => Promise<Awaited<Result>>;
  /** A further guard, which runs behind this one and adds `More`. */
  guard<More extends object = object>(
    action: (bundle: Bundle<Filling<Adds, More>, Req, Res>) => unknown,
  ): Guard<Flat<Adds & More>, Req, Res>;
}

// The published package's action with a typed `context`. As in `TypedAction`, the second signature types no inline one.
type ForAnyContext = ((bundle: Bundle<never>) => unknown) & (<Unused>(bundle: never, unused: Unused) => unknown);

// An action whose request has types of the app's own, such as `Request<{ id: number }>`, which are no kind of Express's.
type ForOwnRequest<Given> = Given extends { context: infer Context; req: { params: unknown } }
  ? ((bundle: Bundle<Context, never, never, never> & { query: never }) => unknown) &
      (<Unused>(bundle: never, unused: Unused) => unknown)
  : never;

/** An action in a list. It is declared as a method, so that one which expects more of its bundle fits too. */
export type Step<Given> =
  { action(bundle: Given): unknown }['action'] | TypedAction | ForAnyContext | ForOwnRequest<Given>;

/** What all of a list's guards add, or those before the index `Stop`. */
type AddedBy<Added, Stop = never, Seen extends unknown[] = []> = `${Seen['length']}` extends Stop
  ? unknown
  : Added extends readonly [infer First, ...infer Rest]
    ? First & AddedBy<Rest, Stop, [...Seen, First]>
    : unknown;

type StepBehind<Adds, Req, Res> = Step<Bundle<Filling<Adds, object>, Req, Res>>;

interface RouteOf<Listed> extends Omit<RouteData, 'actions'> {
  /** The empty tuple keeps the compiler from comparing the actions of each route with each other. */
  actions?: readonly Listed[] | [];
}

interface ChildOf<Listed, Req, Res> extends Inside<Listed, Req, Res> {
  actions?: readonly Listed[];
}

/** What a branch holds, whose actions are `Listed`. A renderer or error handler may run when a guard has failed. */
interface Inside<Listed, Req, Res> extends Pick<BranchData, 'url' | 'logger' | 'autoHead'> {
  routes?: readonly RouteOf<Listed>[];
  branches?: readonly (ChildOf<Listed, Req, Res> | TreeHolder)[];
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
  NoInferring<StepBehind<AddedBy<Added>, Req, Res>>,
  Req,
  Res
> {
  actions?: { readonly [At in keyof Added]: { [ADDS]: Added[At] } | StepBehind<AddedBy<Added, At>, Req, Res> };
}

// `NoInfer`, for compilers that lack it. It spares the compiler a look at every route.
type NoInferring<Type> = [Type][Type extends unknown ? 0 : never];

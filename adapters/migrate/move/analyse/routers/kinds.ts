// What each function that a route lists becomes in a branch.
import type { NodePath } from '@babel/traverse';
import type { CallExpression } from '@babel/types';
import { argumentsOf, childOf, withoutCasts } from '../../project/nodes';
import type { Known } from '../handlers/known';
import type { Listing } from '../values/facts';
import { functionsIn, isFromPackage } from '../values/flow';
import { wordsOf } from '../values/origins';
import { Places } from '../values/places';

/** The action in a `call` of `toHandler` or `toMiddleware`, what one of those has `made`, or what needs `fromExpress`. */
export type Kind = 'call' | 'made' | 'express';

/** Whether a listing is seen to be error middleware. */
export function takesErrors({ values }: Known, { place }: Listing): boolean {
  return functionsIn(values.at(place)).some(({ parameters }) => parameters.length > 3);
}

/** The kinds of a route's listings, which are written at `paths`. */
export function kindsOf(known: Known, listings: Listing[], paths: NodePath[]): Kind[] {
  const last = listings.length - 1;
  const kinds = listings.map((listing, at) => kindOf(known, listing, paths[at], at === last));
  // Error middleware must stay in one list with all that it is there for. A package's is last, or has a name that says so.
  const mayTakeErrors = (listing: Listing, at: number): boolean => {
    const held = known.values.at(listing.place);
    if (kinds[at] !== 'express' || known.origins.hasMoved(listing.place)) return false;
    if (isFromPackage(held)) return at === last || held.fromPackages.some((each) => /error/i.test(wordsOf(each)));
    return functionsIn(held).length === 0 || !held.isComplete || takesErrors(known, listing);
  };
  return kinds.fill('express', 0, listings.findLastIndex(mayTakeErrors) + 1);
}

function kindOf({ project, flow, values, origins }: Known, listing: Listing, path: NodePath, isLast: boolean): Kind {
  const { file, place } = listing;
  if (listing.isAction) return 'made';
  const places = new Places(file, project.resolverFor(file));
  const maker = path.isCallExpression() ? origins.makerAt(places.of(childOf(path, 'callee'))) : undefined;
  if (maker) {
    const [action, ...more] = argumentsOf(path);
    const given = action && places.of(action);
    const isAction = action?.isFunction() || (given && flow.functionsAt(given).length > 0);
    if (!isAction) return maker === 'toHandler' ? 'made' : 'express';
    // Last in its route, a guard must still pass the request on, which `toMiddleware` does.
    const hasTypes = Boolean((path.node as CallExpression).typeParameters) && project.isCheckedScript(file);
    return more.length === 0 && !hasTypes && isLast === (maker === 'toHandler') ? 'call' : 'made';
  }
  // The compiler would take it for an Express handler, which is no action.
  const held = values.at(place);
  const isRetyped =
    held.values.some((each) => 'isRetyped' in each && each.isRetyped) ||
    held.sources.some((each) => flow.isAnnotated(each));
  return origins.hasMoved(place) && !isRetyped && withoutCasts(path) === path ? 'made' : 'express';
}

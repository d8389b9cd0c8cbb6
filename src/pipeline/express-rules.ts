import { viewAsEx } from '../errors/unknown-to-ex';
import { appOf } from '../hosts/express-app';
import { isLeaveSignal } from '../hosts/host';
import { isWithin, ownerOfAction, ownerOfHandler } from '../model/lineage';
import { wrappedOf } from '../model/traits';
import { ALL } from '../routing/route-tree';
import { arborRules } from './arbor-rules';
import type { Rules } from './rules';

/** `compat`. Express does the work wherever it can, and what needs an Express app has no effect without one. */
export const expressRules: Rules = {
  addsDefaults: false,
  trustsParsers: true,
  mountsRunInOrder: true,
  keepsOrigin: true,
  showsRoute: () => true,
  // `app.use` doesn't decode the rest of the path, but `app.all` does.
  takesBrokenRest({ method, actions }) {
    const last = method === ALL ? wrappedOf(actions.at(-1)) : undefined;
    return Boolean(last?.isMounted || last?.holdsRouter);
  },
  brokenParam: (host, param) =>
    appOf(host.req)
      ? Object.assign(new URIError(`Failed to decode param '${param.value}'`), { status: 400, statusCode: 400 })
      : arborRules.brokenParam(host, param),
  // A route of Express's own has a router that gives the answer.
  answersOptions: (host) => !host.matchesRoutes && appOf(host.req) !== undefined,
  sendsByExpress: true,

  goesOnAfterAnswer: true,
  goesOnAfterHangUp: true,
  lastNextLeaves: true,
  triesNextRoute: true,
  undoesRoute: false,

  rejection: (reason) => reason || new Error('Rejected promise'),
  toEx: viewAsEx,
  handlesLateErrors: true,
  // To middleware the end of the app is no error, and an error never enters a router that it wasn't thrown in.
  reachesMiddleware: ({ host, route }, { failure, failedAt }, handler) =>
    route
      ? isWithin(ownerOfAction(failedAt, route.branch), ownerOfHandler(handler, route.branch))
      : !failure.isMiss || host.next !== undefined,
  prepareForMiddleware: () => undefined,
  showsParamsOnError: false,
  // What was thrown, unless `next` would not take that for an error.
  errorForMiddleware: (failure) => (failure.thrown && !isLeaveSignal(failure.thrown) ? failure.thrown : failure.ex),
  throwDeclines: true,
  forwardsErrors: ({ req, next }, { forwardErrors }) => forwardErrors !== false && Boolean(next ?? appOf(req)),
};

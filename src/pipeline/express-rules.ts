import { viewAsEx } from '../errors/unknown-to-ex';
import { sendLastAnswer } from '../hosts/express-answers';
import { appOf } from '../hosts/express-app';
import { isLeaveSignal } from '../hosts/host';
import { isWithin, ownerOfAction, ownerOfHandler } from '../model/lineage';
import { ALL } from '../routing/route-tree';
import { arborRules } from './arbor-rules';
import { goToNextRoute } from './course';
import type { Rules } from './rules';
import { warnOfNoAnswer } from './warnings';
import { wrappedOf } from './wrapped';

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
  // Express would have waited, or gone on. Another status than 200 shows that the empty answer is meant.
  onNoAnswer({ host: { req, res }, route, response, bundle }) {
    const isMeant = response.hasBegun || res.statusCode !== 200 || req.method === 'OPTIONS' || route?.method === 'HEAD';
    if (route && !isMeant && !response.isAnswered) warnOfNoAnswer(route, bundle.route);
  },

  goesOnAfterAnswer: true,
  lastNextLeaves: true,
  leave: (exchange, signal) => goToNextRoute(exchange, signal),
  // The status, the headers and `req.route` go on with the request.
  remember: () => undefined,
  handBack: (host, signal) => host.handBack(signal),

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
  errorForMiddleware: ({ thrown, ex }) => (thrown && !isLeaveSignal(thrown) ? thrown : ex),
  throwDeclines: true,
  forwardsErrors: ({ req, next }, { forwardErrors }) => forwardErrors !== false && Boolean(next ?? appOf(req)),
  forward(host, failure) {
    const error = expressRules.errorForMiddleware(failure);
    host.handBack(error);
    if (!host.next) sendLastAnswer(host.req, host.res, failure.isMiss ? undefined : error);
  },
};

import { Ex } from '../errors/ex';
import { unknownToEx } from '../errors/unknown-to-ex';
import { prepareForError } from '../response/error-response';
import { ALL } from '../routing/route-tree';
import type { Rules } from './rules';

/** The default. A route answers its request, or gives it back to the host as if it had never matched. */
export const arborRules: Rules = {
  addsDefaults: true,
  trustsParsers: false,
  mountsRunInOrder: false,
  keepsOrigin: false,
  showsRoute: (host) => host.isExpress,
  // A route for all methods fronts other code, as `app.use` does, and that doesn't decode the rest.
  takesBrokenRest: ({ method }) => method === ALL,
  brokenParam: (_host, { name }) => Ex.BadRequest(`The param "${name}" has a broken percent-escape`),
  answersOptions: () => false,
  sendsByExpress: false,

  goesOnAfterAnswer: false,
  goesOnAfterHangUp: false,
  lastNextLeaves: false,
  triesNextRoute: false,
  undoesRoute: true,

  rejection: (reason) => reason,
  toEx: unknownToEx,
  handlesLateErrors: false,
  reachesMiddleware: () => true,
  prepareForMiddleware: prepareForError,
  showsParamsOnError: true,
  errorForMiddleware: ({ ex }) => ex,
  throwDeclines: false,
  forwardsErrors: (host, { forwardErrors }) => forwardErrors === true && host.next !== undefined,
};

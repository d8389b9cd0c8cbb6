// Slips in rewriting a handler that show only when a request comes. Each is told once for its route.
import { mediaType } from '../http/media-type';
import type { RouteLabel } from '../model/bundle';
import type { Plan } from '../model/compile';
import { printable } from '../model/logger';

// Clients choose the names, so neither their number nor their length may be theirs to choose.
const MAX_FIELDS = 20;
const MAX_NAME_LENGTH = 64;

const warned = new WeakMap<Plan, Set<string>>();
const passedOver = new WeakSet<Plan>();
const unanswered = new WeakSet<Plan>();

/** Warns that `getBody` cut an array of a JSON body, once for each route and field. */
export function warnOfCut(plan: Plan, route: RouteLabel | undefined, field: string): void {
  const names = warned.get(plan) ?? new Set();
  const name = field.slice(0, MAX_NAME_LENGTH);
  if (names.size === MAX_FIELDS || names.has(name)) return;
  warned.set(plan, names.add(name));

  const shown = JSON.stringify(name);
  const message =
    `${subject(route)}: getBody cut the JSON array ${shown} to its first ` +
    `value. To keep it whole, pass arrays: [${shown}], a schema, or skipNormalize: true.` +
    (names.size === MAX_FIELDS ? ' No more fields of this route will be named.' : '');
  plan.log.write('warn', [printable(message)]);
}

/** Warns that `getBody` left a body unread because the app's parsers did, once for each route. */
export function warnOfPassedOver(plan: Plan, route: RouteLabel | undefined, contentType = ''): void {
  if (passedOver.has(plan)) return;
  passedOver.add(plan);
  const type = JSON.stringify(mediaType(contentType).slice(0, MAX_NAME_LENGTH));
  const message =
    `${subject(route)}: getBody gave no fields for a body of type ${type}, since the app's parsers passed it over. ` +
    'To take that type, add its parser, such as express.urlencoded(), before your validators. ' +
    'For an upload pass multipart: true, and for the bytes raw: true.';
  plan.log.write('warn', [printable(message)]);
}

/** Warns of an empty 200 from actions that gave no answer. */
export function warnOfNoAnswer(plan: Plan, route: RouteLabel | undefined): void {
  if (unanswered.has(plan)) return;
  unanswered.add(plan);
  const message =
    `${subject(route)}: the last action returned nothing, so the answer is an empty 200. ` +
    'Return Reply.next() where the handler called next(), or Reply.end() if that answer is meant.';
  plan.log.write('warn', [printable(message)]);
}

function subject(route: RouteLabel | undefined): string {
  return route ? `Route ${route.method} ${route.url}` : 'An action';
}

import type { Plan } from '../model/compile';
import { printable } from '../model/logger';
import type { Exchange } from './exchange';

// Clients choose the names, so neither their number nor their length may be theirs to choose.
const MAX_FIELDS = 20;
const MAX_NAME_LENGTH = 64;

const warned = new WeakMap<Plan, Set<string>>();

/** Warns that `getBody` cut an array of a JSON body, once for each route and field. */
export function warnOfCut({ plan, bundle }: Exchange, field: string): void {
  const names = warned.get(plan) ?? new Set();
  const name = field.slice(0, MAX_NAME_LENGTH);
  if (names.size === MAX_FIELDS || names.has(name)) return;
  warned.set(plan, names.add(name));

  const { route } = bundle;
  const shown = JSON.stringify(name);
  const message =
    `${route ? `Route ${route.method} ${route.url}` : 'An action'}: getBody cut the JSON array ${shown} to its first ` +
    `value. To keep it whole, pass arrays: [${shown}], a schema, or skipNormalize: true.` +
    (names.size === MAX_FIELDS ? ' No more fields of this route will be named.' : '');
  plan.log.write('warn', [printable(message)]);
}

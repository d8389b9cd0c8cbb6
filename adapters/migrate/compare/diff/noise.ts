import type { Difference } from '../report';

/**
 * Takes out of one request's differences what the two old copies differ in too. `own` is their comparison.
 * Noise is learnt for each request alone: `$.id` may be random at one url, and matter at the next.
 */
export function withoutNoise(
  found: Difference[],
  own: Difference[],
): { differences: Difference[]; noise: Difference[] } {
  const unsteady = own.find(({ kind }) => kind === 'status' || kind === 'response');
  if (unsteady) {
    // The old copies gave different answers altogether, which excuses nothing.
    return { differences: [...found, { ...unsteady, path: `${unsteady.path} of the baseline` }], noise: [] };
  }
  const noise = own.filter(({ kind }) => kind === 'header' || kind === 'json');
  const byPlace = new Map(noise.map((each) => [placeOf(each), each]));
  // A value may vary, but one that has gone or changed its type has changed.
  const isNoise = (difference: Difference): boolean => {
    const twin = byPlace.get(placeOf(difference));
    return twin !== undefined && [twin.before, twin.after].some((value) => typeOf(value) === typeOf(difference.after));
  };
  return { differences: found.filter((each) => !isNoise(each)), noise };
}

// Each cookie is a place of its own.
function placeOf({ kind, path, before, after }: Difference): string {
  return `${kind} ${path} ${path === 'set-cookie' ? String(before ?? after).split('=', 1)[0] : ''}`;
}

function typeOf(value: unknown): string {
  return Object.prototype.toString.call(value);
}

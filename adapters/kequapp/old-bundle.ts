import type { Bundle } from '../../src/index';

/** A bundle of 0.2 or 0.0: the current one with `params['**']`, and with `parts` in place of its own. */
export function oldBundle<Parts extends object>(bundle: Bundle, parts: Parts): Omit<Bundle, keyof Parts> & Parts {
  const { params } = bundle;
  if (params.wild !== undefined) params['**'] ??= params.wild;
  // The prototype has the parts that a spread leaves out.
  return Object.setPrototypeOf({ ...bundle, ...parts }, bundle);
}

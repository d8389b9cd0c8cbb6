// Generates sample requests from route patterns, for the checks that have no recorded requests to use.
import { variantsOf } from './path-shapes';
import { reaches, type Stop } from './walk';

/** A request for a route. It has no `url` if no path could be made. */
export interface Sample {
  method: string;
  path: string;
  url: string | undefined;
}

const FOR_PATTERNS = [
  '48151623',
  'zzqx',
  '0123456789abcdef01234567',
  '01234567-89ab-4def-8123-456789abcdef',
  '2024',
  '12',
  'ZZ',
  'zz',
];

/**
 * Sample values for a param. The first is unlikely to equal a literal segment. The rest are for params with a pattern.
 */
export const SAMPLE_VALUES = ['any~value', ...FOR_PATTERNS];

/** Returns one matching path for each variant of a route. Each param gets the first of `values` that fits. */
export function pathsFor(stop: Stop, values = SAMPLE_VALUES): string[] {
  // Of a regular expression only the literal parts are known, and the first of each choice.
  const literal = stop.path
    .replace(/\/\^|\$?\/[a-z]*$/g, '')
    .replace(/\\([/.-])/g, '$1')
    .replace(/\/+/g, '/')
    .replace(/\/\?$/, '');
  const known = stop.hasRegExp ? [literal] : variantsOf(stop.path);
  const fill = (variant: string, value: string): string =>
    variant
      .replace(/(?::\w+)?\((?:\?:)?([\w-]+)(?:\|[\w-]+)*\)/g, '$1')
      .replace(/(?::\w+)?\((?:[^()]|\([^()]*\))*\)|:\w+|(?:\\[dw]|\[[^\]]*\])(?:[+*]|\{[\d,]+\})?|\.[+*]/g, (part) =>
        fitting(part, [value, ...values]),
      )
      .replace(/\*+\w*/g, `${value}/${value}`) || '/';
  return known.flatMap((variant) => {
    const value = values.find((each) => /^\/[^\\^$]*$/.test(fill(variant, each)) && reaches(stop, fill(variant, each)));
    return value === undefined ? [] : fill(variant, value);
  });
}

/** One request for each route and each variant of its path. A route for all methods gets a read and a write. */
export function samplesOf(stops: Stop[]): Sample[] {
  return stops
    .filter(({ kind, isBehindHandler }) => kind !== 'middleware' && kind !== 'miss' && !isBehindHandler)
    .flatMap((stop) => {
      const urls = pathsFor(stop, ['1', ...FOR_PATTERNS]);
      const methods = stop.method === 'ALL' ? ['GET', 'POST'] : [stop.method];
      return methods.flatMap((method) =>
        (urls.length > 0 ? urls : [undefined]).map((url) => ({ method, path: stop.path || '/', url })),
      );
    });
}

/** The first value that fits the pattern of a param, if it has one. */
function fitting(part: string, values: string[]): string {
  try {
    const pattern = new RegExp(`^(?:${part.replace(/^:\w+/, '') || '.*'})$`);
    return values.find((value) => pattern.test(value)) ?? values[0];
  } catch {
    return values[0];
  }
}

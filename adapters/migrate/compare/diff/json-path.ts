// Formats and matches JSON paths such as `$.items[0].id`, for reports and for `ignorePaths`.

/** The keys and indexes that lead to a value. */
export type JsonPath = readonly (string | number)[];

/** A path as a report shows it, and as `ignorePaths` takes it. */
export function formatPath(path: JsonPath): string {
  return `$${path.map((step) => (typeof step === 'string' && /^[A-Za-z_]\w*$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`)).join('')}`;
}

/** A test for paths. `*` is any one key or index, `**` any number of them, and the leading `$` is optional. */
export function pathMatcher(patterns: readonly string[]): (path: JsonPath) => boolean {
  const parsed = patterns.map((pattern) =>
    [...pattern.replace(/^\$(?=[.[]|$)/, '').matchAll(/"(?:[^"\\]|\\.)*"|[^.[\]]+/g)].map(([step]): string =>
      /^".*"$/.test(step) ? JSON.parse(step) : step,
    ),
  );
  return (path) => parsed.some((steps) => matches(steps, path));
}

function matches([step, ...rest]: string[], path: JsonPath): boolean {
  if (step === undefined) return path.length === 0;
  if (step === '**') return matches(rest, path) || (path.length > 0 && matches([step, ...rest], path.slice(1)));
  return path.length > 0 && (step === '*' || step === String(path[0])) && matches(rest, path.slice(1));
}

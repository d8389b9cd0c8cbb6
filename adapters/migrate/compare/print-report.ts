import { printable } from '../../../src/internal';
import type { CompareResult, Difference } from './report';
import type { Unreached } from './sides/side';
import type { Mask } from './mask';
import { columns, counted } from '../cli/outcome';

const MAX_LISTED = 12;
const MAX_WIDTH = 100;

/** What is said of a run that never entered Arbor. */
export const NONE_SERVED = 'Arbor served none of the requests, so this run says nothing about a moved route.';

/** Whether a run is known not to have entered Arbor. */
export function servedNone(results: CompareResult[]): boolean {
  return results.some(({ servedBy }) => servedBy === 'host') && !results.some(({ servedBy }) => servedBy === 'arbor');
}

/** A result that is safe to show. The request's body is left out, as it may hold a password. */
export function maskResult({ request, ...result }: CompareResult, mask: Mask): CompareResult {
  const { method = 'GET', url = '/', headers = {} } = request;
  const shown = Object.entries(headers).map(([name, value]) => [name, mask.header(name, value)]);
  const differences = result.differences.map(({ kind, path, before, after }) => {
    // A difference in Set-Cookie holds no value to begin with.
    const hide = (value: unknown): unknown =>
      kind === 'header' && path !== 'set-cookie' ? mask.header(path, value) : mask.value(value);
    return { kind, path: mask.value(path), before: hide(before), after: hide(after) };
  });
  const noise = result.noise?.map(({ kind, path }) => ({ kind, path: mask.value(path) }));
  return {
    request: { method, url: mask.value(url), headers: Object.fromEntries(shown) },
    ...result,
    differences,
    noise,
  };
}

/** A report for a person to read. */
export function formatReport(results: CompareResult[], unreached: Unreached[]): string {
  const named = results.map((result, index) => ({
    ...result,
    name: `Request ${index + 1}: ${result.request.method} ${result.request.url}`,
  }));
  const different = named.filter(({ differences }) => differences.length > 0);
  const unproven = named.filter((result) => result.unproven);
  const skipped = named.filter((result) => result.skipped);
  const noise = new Set(results.flatMap((result) => result.noise ?? []).map(placeOf));
  const server = { arbor: ' (served by Arbor)', host: ' (served by the host)', unknown: '' };

  const counts = [`${results.filter(({ same }) => same).length} same`, `${different.length} different`];
  if (unproven.length > 0) counts.push(`${unproven.length} unproven`);
  if (skipped.length > 0) counts.push(`${skipped.length} skipped`);
  const known = results.filter(({ servedBy }) => servedBy !== 'unknown');
  const byArbor = known.filter(({ servedBy }) => servedBy === 'arbor').length;
  const routes = columns(unreached.map(({ method, url, path }) => [method, path ?? url]));

  return [
    ...different.flatMap(({ name, servedBy, differences }) =>
      section(name + server[servedBy], differences.map(differenceLines)),
    ),
    ...section(
      'Unproven, since neither side did what was recorded:',
      unproven.map(({ name, unproven: why }) => [name, `  It was ${why}`]),
    ),
    ...section(
      'Skipped, since a side is a URL and --writes was not given:',
      skipped.map(({ name }) => [name]),
    ),
    ...section(
      `Left out as noise, since the two old copies differ in ${counted(noise.size, 'place')}:`,
      [...noise].map((place) => [place]),
    ),
    ...section(
      'Arbor routes that no request reached (untested, or shadowed by an older route):',
      routes.map((line) => [line]),
      Infinity,
    ),
    ...(different.length === 0 && servedNone(results) ? [NONE_SERVED] : []),
    `${counts.join(', ')}.${known.length > 0 ? ` Arbor served ${byArbor} of ${known.length}.` : ''}`,
  ]
    .map(printable)
    .join('\n');
}

function section(title: string, items: string[][], most = MAX_LISTED): string[] {
  if (items.length === 0) return [];
  const more = items.length > most ? [`and ${items.length - most} more; --json lists all`] : [];
  return [title, ...[...items.slice(0, most).flat(), ...more].map((line) => `  ${line}`), ''];
}

function placeOf({ kind, path }: Pick<Difference, 'kind' | 'path'>): string {
  return kind === 'header' ? `header ${path}` : path;
}

function differenceLines({ kind, path, before, after }: Difference): string[] {
  const [was, is] = [before, after].map((value) => JSON.stringify(value) ?? '(absent)');
  let common = 0;
  while (common < was.length && was[common] === is[common]) common++;
  // Long values are shown around the first place where they part.
  const start = Math.max(was.length, is.length) > MAX_WIDTH ? Math.max(0, common - 30) : 0;
  const cut = (text: string): string =>
    `${start > 0 ? '…' : ''}${text.slice(start, start + MAX_WIDTH)}${text.length > start + MAX_WIDTH ? '…' : ''}`;
  return [placeOf({ kind, path }), `  - ${cut(was)}`, `  + ${cut(is)}`];
}

// Formats the results of a comparison for the terminal, with secrets masked.
import { printable } from '../../../src/internal';
import type { CompareResult, Difference } from './report';
import type { Unreached } from '../app/side';
import { Mask } from './mask';
import { tokensOf, withoutRandom } from './diff/tokens';
import { destination } from './unproven';
import { groupBy } from '../lists/groups';
import { columns, counted } from '../terminal/outcome';

const MAX_LISTED = 12;
const MAX_WIDTH = 100;

/** The warning for a run in which no request reached Arbor. */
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
      kind === 'header' && path !== 'set-cookie' ? mask.header(path, value) : mask.field(path, value);
    return { kind, path: mask.value(path), before: hide(before), after: hide(after) };
  });
  const noise = result.noise?.map(({ kind, path }) => ({ kind, path: mask.value(path) }));
  return {
    request: { method, url: mask.value(url), headers: Object.fromEntries(shown) },
    ...mask.value(result),
    differences,
    noise,
  };
}

/** A request and how its answer differs, with no secret in it. */
export function describeDifference(result: CompareResult): string {
  const mask = new Mask();
  for (const [name, value] of Object.entries(result.request.headers ?? {})) mask.learn(name, value);
  const { request, test, differences } = maskResult(result, mask);
  return [`${request.method} ${request.url} in ${test}`, ...differences.flatMap(differenceLines)].join('\n');
}

/** A report for a person to read. `remarks` come before its last line. */
export function formatReport(results: CompareResult[], unreached: Unreached[], remarks: string[] = []): string {
  const named = results.map((result, index) => {
    const { method, url } = result.request;
    return {
      ...result,
      name: result.test === undefined ? `Request ${index + 1}: ${method} ${url}` : `${method} ${url}`,
    };
  });
  const different = named.filter(({ differences }) => differences.length > 0);
  const unproven = named.filter((result) => result.unproven);
  const skipped = named.filter((result) => result.skipped);
  const noise = new Set(results.flatMap((result) => result.noise ?? []).map(generalPlace));

  const counts = [`${results.filter(({ same }) => same).length} same`, `${different.length} different`];
  if (unproven.length > 0) counts.push(`${unproven.length} unproven`);
  if (skipped.length > 0) counts.push(`${skipped.length} skipped`);
  const known = results.filter(({ servedBy }) => servedBy !== 'unknown');
  const byArbor = known.filter(({ servedBy }) => servedBy === 'arbor').length;
  const routes = columns(unreached.map(({ method, url, path, file = '' }) => [method, path ?? url, file]));

  return [
    ...byRouteAndCause(different).flatMap(groupLines),
    ...section(
      'Unproven, though both sides answered alike:',
      unproven.map(({ name, unproven: why }) => [name, `  It was ${why}`]),
    ),
    ...section(
      'Skipped, since a side is a URL and --writes was not given:',
      skipped.map(({ name }) => [name]),
    ),
    ...section(
      `Left out as noise, since the old runs differ in ${counted(noise.size, 'place')}:`,
      [...noise].map((place) => [place]),
    ),
    ...section(
      'Arbor routes that no request reached (untested, or shadowed by an older route):',
      routes.map((line) => [line]),
      Infinity,
    ),
    ...remarks,
    ...(different.length === 0 && servedNone(results) ? [NONE_SERVED] : []),
    `${counts.join(', ')}.${known.length > 0 ? ` Arbor served ${byArbor} of ${known.length}.` : ''}`,
  ]
    .map(printable)
    .join('\n');
}

/** Returns advice if some differences look random, since the old runs may have agreed by chance. */
export function baselineAdvice(results: CompareResult[], baselines: number): string[] {
  const mayBeChance = ({ kind, path, before, after }: Difference): boolean => {
    if (kind === 'request') return true;
    if (kind === 'status' || kind === 'response' || typeof before !== typeof after || typeof before === 'object')
      return false;
    const pattern = (value: unknown): string => withoutRandom(String(value)).replace(/\d+/g, '*');
    return (
      /\[\d+\]/.test(path) || typeof before === 'boolean' || (before !== after && pattern(before) === pattern(after))
    );
  };
  if (!results.some(({ differences }) => differences.length > 0 && differences.every(mayBeChance))) return [];
  return [
    baselines === 0
      ? 'Some of these may be noise, such as random ids. A second old run, given as --baseline, would tell.'
      : 'Some of these may be noise on which the old runs agree by chance. Another --baseline may help.',
  ];
}

type Named = CompareResult & { name: string };

// Thirty requests that differ alike are one slip, and must not bury the one that differs in another way.
function byRouteAndCause(results: Named[]): Named[][] {
  const groups = groupBy(results, ({ route, request, differences }) => {
    const causes = differences.map(
      (each) => generalPlace(each) + (each.kind === 'status' ? [each.before, each.after] : ''),
    );
    return JSON.stringify([route ?? [request.method, destination(request.url)], [...new Set(causes)]]);
  });
  return [...groups.values()];
}

function groupLines([first, ...others]: Named[]): string[] {
  const { name, route, test, servedBy, differences } = first;
  const server = { arbor: ' (served by Arbor)', host: ' (served by the host)', unknown: '' }[servedBy];
  const title = test === undefined ? name : (route ?? name);
  const lines = section(title + server, differences.map(differenceLines));
  const tests = [...new Set([first, ...others].map((each) => each.test))];
  const where = test === undefined ? [] : [`  in ${test}${route ? `, by ${name}` : ''}`];
  const elsewhere =
    tests.length > 1
      ? `, also in ${tests[1]}${tests.length > 2 ? ` and ${counted(tests.length - 2, 'other test')}` : ''}`
      : '';
  const more = others.length > 0 ? [`  and alike in ${counted(others.length, 'more request')}${elsewhere}`] : [];
  return [...lines.slice(0, -1), ...where, ...more, ''];
}

function generalPlace(difference: Pick<Difference, 'kind' | 'path'>): string {
  return placeOf(difference).replace(/\[\d+\]/g, '[*]');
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
  // Long values are shown around the first place where they part, other than in a word that looks random.
  const [own, other] = Math.max(was.length, is.length) > MAX_WIDTH ? [was, is].map(tokensOf) : [[], []];
  const firstChange = own.findIndex((token, at) => withoutRandom(token) !== withoutRandom(other[at] ?? ''));
  const common = own
    .slice(0, firstChange === -1 ? own.findIndex((token, at) => token !== other[at]) : firstChange)
    .join('').length;
  const start = Math.max(0, common - 30);
  const cut = (text: string): string =>
    `${start > 0 ? '…' : ''}${text.slice(start, start + MAX_WIDTH)}${text.length > start + MAX_WIDTH ? '…' : ''}`;
  return [placeOf({ kind, path }), `  - ${cut(was)}`, `  + ${cut(is)}`];
}

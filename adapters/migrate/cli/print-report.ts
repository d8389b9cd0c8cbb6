import { printable } from '../../../src/internal';
import type { CompareReport, CompareResult, Difference } from '../report';
import type { Mask } from './mask';

const MAX_DIFFERENCES = 12;
const MAX_WIDTH = 100;

/** A report that is safe to show. Request bodies are left out, as they hold passwords. */
export function maskReport({ ok, results, unreached }: CompareReport, mask: Mask): CompareReport {
  const maskResult = ({
    request: { method = 'GET', url = '/', headers = {} },
    differences,
    ...rest
  }: CompareResult): CompareResult => ({
    request: {
      method,
      url: mask.value(url),
      headers: Object.fromEntries(
        Object.entries(headers).map(([name, value]) => [name, mask.header(name, value) as string]),
      ),
    },
    ...rest,
    differences: differences.map(({ kind, path, before, after }) => {
      // A difference in Set-Cookie holds no value to begin with.
      const hide = (value: unknown): unknown =>
        kind === 'header' && path !== 'set-cookie' ? mask.header(path, value) : mask.value(value);
      return { kind, path: mask.value(path), before: hide(before), after: hide(after) };
    }),
  });
  return { ok, results: results.map(maskResult), unreached };
}

/** Routes, one a line. */
export function routeLines(routes: CompareReport['unreached']): string[] {
  const width = routes.reduce((most, { method }) => Math.max(most, method.length), 0);
  return routes.map(({ method, url }) => printable(`${method.padEnd(width)}  ${url}`));
}

/** A report for a person to read. */
export function formatReport({ results, unreached }: CompareReport): string {
  const lines: string[] = [];
  results.forEach(({ request, same, differences, servedBy }, index) => {
    if (same) return;
    lines.push(
      `Request ${index + 1}: ${request.method} ${request.url} (served by ${servedBy === 'arbor' ? 'Arbor' : 'the host'})`,
    );
    lines.push(...differences.slice(0, MAX_DIFFERENCES).flatMap(differenceLines));
    if (differences.length > MAX_DIFFERENCES)
      lines.push(`  and ${differences.length - MAX_DIFFERENCES} more; --json lists all`);
    lines.push('');
  });
  if (unreached.length > 0) {
    lines.push('Arbor routes that no request reached (untested, or shadowed by an older route):');
    lines.push(...routeLines(unreached).map((line) => `  ${line}`), '');
  }
  const different = results.filter(({ same }) => !same).length;
  const byArbor = results.filter(({ servedBy }) => servedBy === 'arbor').length;
  lines.push(
    `${results.length - different} same, ${different} different. Arbor served ${byArbor} of ${results.length}.`,
  );
  return lines.map(printable).join('\n');
}

function differenceLines({ kind, path, before, after }: Difference): string[] {
  const [was, is] = [before, after].map((value) => JSON.stringify(value) ?? '(absent)');
  let common = 0;
  while (common < was.length && was[common] === is[common]) common++;
  // Long values are shown around the first place where they part.
  const start = Math.max(was.length, is.length) > MAX_WIDTH ? Math.max(0, common - 30) : 0;
  const cut = (text: string): string =>
    `${start > 0 ? '…' : ''}${text.slice(start, start + MAX_WIDTH)}${text.length > start + MAX_WIDTH ? '…' : ''}`;
  return [`  ${kind === 'header' ? `header ${path}` : path}`, `    - ${cut(was)}`, `    + ${cut(is)}`];
}

// `compare --guests`: finds routes whose authentication has changed, with no need for recorded requests.
import { toTestRequest } from '../../../src/internal';
import { ModuleSide } from '../app/module-side';
import { note, showProgress } from '../terminal/outcome';
import { timeoutFlag } from '../terminal/timeout';
import { diffOutcome } from './diff/answers';
import type { CompareResult, Difference } from './report';
import type { HttpAnswer } from '../app/side';
import { isSkipped, startSides } from './sides/start-sides';
import { isUrl } from './sides/url-side';
import { destination } from './unproven';
import type { Flags, Verdicts } from './verdicts';

/** Sends one request with no credentials to every route of either app, and compares the statuses. */
export async function compareGuests(names: string[], flags: Flags): Promise<Verdicts> {
  if (names.every(isUrl)) throw new Error('--guests needs a module on one side at least, to learn the routes from');
  const timeout = timeoutFlag(flags.timeout);
  note('The requests really run, writes included. Point both apps at test data.');
  const sides = await startSides(names, timeout);
  const samples = (
    await Promise.all(sides.map((side) => (side instanceof ModuleSide ? side.ask('samples') : [])))
  ).flat();
  const requests = new Map(
    samples.flatMap((each) => (each.url ? [[`${each.method} ${each.url}`, each] as const] : [])),
  );
  if (samples.length === 0) throw new Error('Neither app has a route that can be seen, so nothing would be compared');

  // Reads first, so that a write which gets through can't change what they find.
  const inLayerOrder = [...requests.values()].sort((a, b) => Number(b.method === 'GET') - Number(a.method === 'GET'));
  const results: CompareResult[] = [];
  for (const { method, url, path } of inLayerOrder) {
    showProgress(`Compared ${results.length} of ${inLayerOrder.length}`);
    const known = { request: { method, url }, route: `${method} ${path}` };
    if (isSkipped(method, names, flags)) {
      results.push({ ...known, same: false, differences: [], servedBy: 'unknown', skipped: true });
      continue;
    }
    // No cookie is kept, so each request is a guest's.
    const request = { ...toTestRequest('compare', known.request), body: undefined };
    const was = await sides[0].send(request, timeout);
    const { answer, servedBy } = await sides[1].send(request, timeout);
    const differences = [...diffOutcome(was.answer, answer), ...diffRedirect(was.answer, answer)];
    results.push({ ...known, same: differences.length === 0, differences, servedBy });
  }
  showProgress('');
  const missed = new Set(
    samples
      .filter(({ url }) => !url)
      .map(({ method, path }) => `No path could be made for ${method} ${path}, so it was not asked.`),
  );
  // A guard that holds keeps every guest from Arbor.
  return { results, unreached: [], doubts: [...missed], mayLackArbor: true };
}

// A guard's redirect to the login page has the status of a form's own.
function diffRedirect(before: HttpAnswer | string, after: HttpAnswer | string): Difference[] {
  if (typeof before === 'string' || typeof after === 'string' || before.status !== after.status || before.status < 300)
    return [];
  const [was, is] = [before, after].map(({ headers }) => headers.location);
  return destination(was) === destination(is) ? [] : [{ kind: 'header', path: 'location', before: was, after: is }];
}

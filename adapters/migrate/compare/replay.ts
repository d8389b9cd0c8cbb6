// `compare --requests`: starts the apps, and replays a file of requests against them.
import { note, showProgress } from '../terminal/outcome';
import { timeoutFlag } from '../terminal/timeout';
import type { Mask } from './mask';
import { readRequests } from './requests/read-requests';
import { prepareAll, runComparison } from './run-comparison';
import { isSkipped, startSides } from './sides/start-sides';
import { isUrl } from './sides/url-side';
import type { Flags, Verdicts } from './verdicts';

/** Sends the requests of a file to the old app, the new one and any baselines. */
export async function replay(names: string[], flags: Flags, mask: Mask): Promise<Verdicts> {
  const timeout = timeoutFlag(flags.timeout);
  const origins = (flags.origin ?? []).map((origin) => origin.replace(/\/$/, '').toLowerCase());
  const { recorded, notes, skipped } = readRequests(flags.requests!, origins);
  notes.forEach(note);
  const requests = prepareAll(recorded);
  const [before, after, ...baselines] = await startSides(names, timeout);

  const results = await runComparison([before, after, ...baselines], requests, {
    ...flags,
    timeout,
    namesRoutes: true,
    skips: (method) => isSkipped(method, names, flags),
    onHeader: (name, value) => mask.learn(name, value),
    onResult: (_result, index) => showProgress(`Compared ${index + 1} of ${requests.length}`),
  });
  showProgress('');
  // The old side is asked too, to learn whether it has crashed since its last answer.
  const [, unreached] = await Promise.all([before.unreached(), after.unreached()]);
  return { results, unreached, doubts: skipped, mayLackArbor: isUrl(names[0]) };
}

import { parseArgs } from 'node:util';
import { readRequests } from './requests/read-requests';
import { prepareAll, runComparison } from './run-comparison';
import { launchesFor } from '../app/module-place';
import { ModuleSide } from '../app/module-side';
import type { Side } from './sides/side';
import { isUrl, UrlSide } from './sides/url-side';
import { timeoutFlag } from '../cli/timeout';
import { Mask } from './mask';
import { note, toJson, type Outcome } from '../cli/outcome';
import { formatReport, maskResult, NONE_SERVED, servedNone } from './print-report';

const READS = ['GET', 'HEAD', 'OPTIONS'];

/** `compare <before> <after> --requests <file>`. */
export async function compareCommand(args: string[]): Promise<Outcome> {
  const [text, list, flag] = [{ type: 'string' }, { type: 'string', multiple: true }, { type: 'boolean' }] as const;
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      requests: text,
      baseline: text,
      timeout: text,
      json: flag,
      strict: flag,
      writes: flag,
      origin: list,
      'ignore-header': list,
      'ignore-path': list,
    },
  });
  if (positionals.length !== 2 || !values.requests)
    throw new Error('compare takes two modules or URLs, and --requests <file>');
  const timeout = timeoutFlag(values.timeout);

  const origins = (values.origin ?? []).map((origin) => origin.replace(/\/$/, '').toLowerCase());
  const { recorded, notes } = readRequests(values.requests, origins);
  notes.forEach(note);
  const requests = prepareAll(recorded);
  const names = values.baseline === undefined ? positionals : [...positionals, values.baseline];
  const [before, after, baseline] = await startSides(names, timeout);

  const mask = new Mask();
  const progress = (line: string): void => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${line}`));
  const found = await runComparison([before, after, baseline], requests, {
    ignoreHeaders: values['ignore-header'],
    ignorePaths: values['ignore-path'],
    timeout,
    // No side gets such a write, or its later answers would differ from the others'.
    skips: (method) => names.some(isUrl) && !values.writes && !READS.includes(method),
    onHeader: (name, value) => mask.learn(name, value),
    onResult: (_result, index) => progress(`Compared ${index + 1} of ${requests.length}\r`),
  });
  progress('');

  const results = found.map((result) => maskResult(result, mask));
  // The old side is asked too, to learn whether it has crashed since its last answer.
  const [, unreached] = await Promise.all([before.unreached(), after.unreached()]);
  const differs = results.some(({ differences }) => differences.length > 0);
  const ok = values.strict ? results.every(({ same }) => same) && unreached.length === 0 : !differs;
  if (servedNone(results) && (differs || values.json)) note(NONE_SERVED);
  const report = { ok, results, unreached: unreached.map(({ method, url }) => ({ method, url })) };
  return { output: values.json ? toJson(report) : formatReport(results, unreached), status: ok ? 0 : 1 };
}

async function startSides(names: string[], timeout: number): Promise<Side[]> {
  const launches = launchesFor(names.filter((name) => !isUrl(name)));
  const places = names.map((name) => launches.find((launch) => launch.name === name) ?? name);
  const [older, newer] = places.map((place) => (typeof place === 'string' ? place : place.file));
  if (older === newer) note('Both sides are the same app, so this can only show where it differs from itself.');

  // In turn, since two apps that start at once may both migrate one test database.
  const sides: Side[] = [];
  for (const place of places)
    sides.push(typeof place === 'string' ? new UrlSide(place) : await ModuleSide.start(place, timeout));
  return sides;
}

import { parseArgs } from 'node:util';
import { listRoutes, type Source } from '../../../src/index';
import { printable, TREE } from '../../../src/internal';
import { compare } from '../compare';
import { Coverage } from '../coverage';
import { HELP } from './help';
import { loadApp } from './load-module';
import { Mask } from './mask';
import { formatReport, maskReport, routeLines } from './print-report';
import { readRequests } from './read-requests';

/** What to print on standard output, and the exit status. */
export interface Outcome {
  output: string;
  status: number;
}

// JSON leaves some control characters as they are, and `printable` writes escapes that JSON reads.
const toJson = (value: unknown): string => JSON.stringify(value, undefined, 2).split('\n').map(printable).join('\n');

/** Runs a command line. A throw is a misuse. */
export async function runCommand([command, ...args]: string[]): Promise<Outcome> {
  if (command === 'help' || [command, ...args].some((arg) => arg === '--help' || arg === '-h'))
    return { output: HELP, status: 0 };
  if (command === 'compare') return compareCommand(args);
  if (command === 'routes') return routesCommand(args);
  throw new Error(`${command ? `Unknown command "${command}"` : 'No command was given'}. Use compare or routes`);
}

async function compareCommand(args: string[]): Promise<Outcome> {
  const list = { type: 'string', multiple: true } as const;
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      requests: { type: 'string' },
      timeout: { type: 'string' },
      json: { type: 'boolean' },
      origin: list,
      'ignore-header': list,
      'ignore-path': list,
    },
  });
  if (positionals.length !== 2 || !values.requests) throw new Error('compare takes two modules and --requests <file>');

  const { requests, notes } = readRequests(
    values.requests,
    (values.origin ?? []).map((origin) => origin.replace(/\/$/, '').toLowerCase()),
  );
  for (const note of notes) console.error(printable(note));
  const apps = [await loadApp(positionals[0]), await loadApp(positionals[1])];
  if (apps[0] === apps[1]) console.error('Both modules export the same app object, so it gets every request twice.');

  const mask = new Mask();
  const progress = (text: string): void => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`));
  const report = maskReport(
    await compare(mask.observe(apps[0]), mask.observe(apps[1]), requests, {
      ignoreHeaders: values['ignore-header'],
      ignorePaths: values['ignore-path'],
      timeout: values.timeout === undefined ? undefined : Number(values.timeout),
      onResult: (_result, index) => progress(`Compared ${index + 1} of ${requests.length}\r`),
    }),
    mask,
  );
  progress('');
  return { output: values.json ? toJson(report) : formatReport(report), status: report.ok ? 0 : 1 };
}

async function routesCommand(args: string[]): Promise<Outcome> {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: { json: { type: 'boolean' } } });
  if (positionals.length !== 1) throw new Error('routes takes one module');
  const app = await loadApp(positionals[0]);

  let routes;
  if (typeof app === 'object' || TREE in app) {
    routes = listRoutes(app as Source);
  } else {
    const coverage = new Coverage();
    coverage.search(app);
    routes = coverage.routes(false);
    if (routes.length > 0) console.error('These urls are below their mount paths.');
  }
  return { output: values.json ? toJson(routes) : routeLines(routes).join('\n') || 'No Arbor routes.', status: 0 };
}

// The `status` and `routes` commands: each loads an app in a child process, and prints its routes.
import { parseArgs } from 'node:util';
import { printable } from '../../../src/internal';
import type { Status } from './status';
import { launchesFor } from '../app/module-place';
import { ModuleSide } from '../app/module-side';
import { timeoutFlag } from '../terminal/timeout';
import { columns, counted, note, splitAtDashes, toJson, type CommandResult } from '../terminal/outcome';

const OPTIONS = { json: { type: 'boolean' }, timeout: { type: 'string' } } as const;

/** `routes <module>`. */
export async function routesCommand(words: string[]): Promise<CommandResult> {
  const [args, forModule] = splitAtDashes(words);
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: OPTIONS });
  const side = await startOne('routes', positionals, values.timeout, forModule);
  const { routes, areMounted } = await side.ask('routes');
  if (areMounted) note('"arbor-express status" shows the whole app, with mount paths.');
  const lines = columns(routes.map(({ method, url }) => [method, url]));
  return { output: values.json ? toJson(routes) : lines.join('\n') || 'No Arbor routes.', status: 0 };
}

/** `status <module>`. */
export async function statusCommand(words: string[]): Promise<CommandResult> {
  const [args, forModule] = splitAtDashes(words);
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { ...OPTIONS, check: { type: 'boolean' } },
  });
  const side = await startOne('status', positionals, values.timeout, forModule);
  const { routes, hazards } = (await side.ask('inspect', require.resolve('./status'), 'statusOf')) as Status;
  const json = { routes: routes.map(({ method, path, owner }) => ({ method, path, owner })), hazards };
  return {
    output: values.json ? toJson(json) : formatStatus({ routes, hazards }),
    status: values.check && hazards.length > 0 ? 1 : 0,
  };
}

function startOne(command: string, names: string[], timeout: string | undefined, args: string[]): Promise<ModuleSide> {
  if (names.length !== 1) throw new Error(`${command} takes one module`);
  return ModuleSide.start(launchesFor(names)[0], timeoutFlag(timeout), args);
}

function formatStatus({ routes, hazards }: Status): string {
  const table = columns(
    routes.map(({ method, path, owner, needsHandler }) => [method, path, owner, needsHandler ? 'needs toHandler' : '']),
  );
  const moved = routes.filter(({ owner }) => owner === 'arbor').length;
  const wrapped = routes.filter(({ owner }) => owner === 'wrapped').length;
  const stuck = routes.filter(({ needsHandler }) => needsHandler).length;
  const summary = [
    `${moved} of ${counted(routes.length, 'route')} moved.`,
    ...(wrapped > 0 ? [`${wrapped} more wrapped, but not rewritten.`] : []),
    ...(stuck > 0 ? [`Of the rest, ${stuck} can move only by toHandler, as Arbor has no url for the path.`] : []),
    hazards.length > 0 ? `${counted(hazards.length, 'hazard')}.` : 'No hazards.',
  ];
  const warnings = hazards.flatMap(({ kind, method, path, message }) => [
    `${kind}: ${method} ${path}`,
    `  ${message}`,
    '',
  ]);
  return [...table, '', ...warnings.map(printable), summary.join(' ')].join('\n').trimStart();
}

// Parses the arguments of `compare`, runs one of its three modes, and prints the report.
import { statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { note, toJson, type CommandResult } from '../terminal/outcome';
import { compareFiles } from './compare-files';
import { compareGuests } from './guests';
import { Mask } from './mask';
import { baselineAdvice, formatReport, maskResult, NONE_SERVED, servedNone } from './print-report';
import { replay } from './replay';
import type { Flags } from './verdicts';

const [TEXT, LIST, FLAG] = [{ type: 'string' }, { type: 'string', multiple: true }, { type: 'boolean' }] as const;
const OPTIONS = {
  requests: TEXT,
  guests: FLAG,
  baseline: LIST,
  timeout: TEXT,
  json: FLAG,
  strict: FLAG,
  writes: FLAG,
  origin: LIST,
  'ignore-header': LIST,
  'ignore-path': LIST,
} as const;

/** `compare <before> <after>`: two recordings, or two apps with `--requests` or `--guests`. */
export async function compareCommand(args: string[]): Promise<CommandResult> {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: OPTIONS });
  const { baseline: baselines = [], requests, guests, strict, json } = values;
  const usage = 'compare takes two recordings, or two modules or URLs and either --requests <file> or --guests';
  if (positionals.length !== 2 || (requests && guests)) throw new Error(usage);
  if (!requests && !guests && positionals.some(isApp)) throw new Error(usage);
  const unused = guests
    ? ['baseline', 'origin', 'ignore-header', 'ignore-path']
    : requests
      ? []
      : ['writes', 'origin', 'timeout'];
  const stray = unused.find((name) => name in values);
  if (stray) throw new Error(`--${stray} has no meaning ${guests ? 'with --guests' : 'for recordings'}`);

  const mask = new Mask();
  const flags: Flags = { ...values, ignoreHeaders: values['ignore-header'], ignorePaths: values['ignore-path'] };
  const compare = guests ? compareGuests : requests ? replay : compareFiles;
  const {
    results: found,
    unreached,
    doubts,
    mayLackArbor,
  } = await compare([...positionals, ...baselines], flags, mask);

  const results = found.map((result) => maskResult(result, mask));
  const differs = results.some(({ differences }) => differences.length > 0);
  const hasGap = unreached.length > 0 || doubts.length > 0 || (servedNone(results) && !mayLackArbor);
  const ok = strict ? results.every(({ same }) => same) && !hasGap : !differs;
  const remarks = [...doubts, ...(guests ? [] : baselineAdvice(found, baselines.length))];
  if (servedNone(results) && (differs || json)) note(NONE_SERVED);
  if (json) remarks.forEach(note);
  const report = { ok, results, unreached: unreached.map(({ method, url, file }) => ({ method, url, file })) };
  return { output: json ? toJson(report) : formatReport(results, unreached, remarks), status: ok ? 0 : 1 };
}

function isApp(name: string): boolean {
  return (
    /^https?:\/\/|\.[cm]?[jt]sx?$/i.test(name) || statSync(name, { throwIfNoEntry: false })?.isDirectory() === true
  );
}

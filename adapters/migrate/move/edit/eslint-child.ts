// Runs ESLint or standard in a child process, as a config may print, exit or depend on the working directory.
import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import type { Problem } from '../project/tools';
import { editsBetween } from './merge';
import { applyEdits, type Edit } from './spans';

/** A file, with its text if that is to be linted. With `fix`, what it was before. */
export type FileToLint = { file: string; text?: string; fix?: { original: string; problems: Problem[] } };

/** The request that the parent process sends. */
export interface LintJob {
  /** The package, and whether its configuration is of the flat kind. */
  name: string;
  isFlat: boolean;
  files: FileToLint[];
}

/** The result for one file. */
export interface Linted {
  text: string;
  problems: Problem[];
  /** Whether the `consistent-return` rule is on. */
  needsValues: boolean;
}

interface LintMessage {
  ruleId: string | null;
  severity: number;
  line?: number;
  message: string;
  fix?: { range: [number, number]; text: string };
}

interface Engine {
  lintText(text: string, options: object): Promise<{ messages: LintMessage[] }[]>;
  calculateConfigForFile?(file: string): Promise<{ rules?: Record<string, unknown[]> } | undefined>;
}

type EngineClass = new (options: object) => Engine;

const MOST_ROUNDS = 10;

async function load({ name, isFlat, files: [{ file }] }: LintJob): Promise<Engine> {
  const requireThere = createRequire(file);
  if (name !== 'eslint') {
    // The compiler would turn a plain `import()` into `require`, and standard is an ES module.
    const importUrl = new Function('url', 'return import(url)') as (url: string) => Promise<{ default: Engine }>;
    return (await importUrl(pathToFileURL(requireThere.resolve(name)).href)).default;
  }
  const eslint = requireThere(name) as { ESLint: EngineClass; loadESLint?(options: object): Promise<EngineClass> };
  const older = (): EngineClass => (isFlat ? requireThere('eslint/use-at-your-own-risk').FlatESLint : eslint.ESLint);
  return new ((await eslint.loadESLint?.({ useFlatConfig: isFlat })) ?? older())({ cwd: process.cwd() });
}

/** The fixes that are for our lines, or of a rule that the file did not break before. No two overlap. */
function fixesFor(messages: LintMessage[], text: string, { original, problems }: Required<FileToLint>['fix']): Edit[] {
  const ours = editsBetween(text, original);
  const shift = Number(text.startsWith('\ufeff'));
  const edits = messages.flatMap(({ fix, ruleId }) => {
    const edit = fix && { start: fix.range[0] + shift, end: fix.range[1] + shift, text: fix.text };
    const isOurs = edit && ours.some(({ start, end }) => start <= edit.start && edit.end <= end && start < end);
    return edit && (isOurs || !problems.some(({ code }) => code === ruleId)) ? edit : [];
  });
  let reached = -1;
  return edits.sort((a, b) => a.start - b.start).filter(({ start, end }) => start > reached && (reached = end) >= 0);
}

async function lint(engine: Engine, job: LintJob, { file, text: given, fix }: FileToLint): Promise<Linted> {
  const options = job.name === 'eslint' ? { filePath: file } : { filename: file };
  let [text, messages] = [given ?? '', [] as LintMessage[]];
  for (let round = 1; given !== undefined; round++) {
    messages = (await engine.lintText(text, options))[0]?.messages ?? [];
    const edits = fix && round < MOST_ROUNDS ? fixesFor(messages, text, fix) : [];
    if (edits.length === 0) break;
    text = applyEdits(text, edits);
  }
  const { rules = {} } = (given === undefined && (await engine.calculateConfigForFile?.(file))) || {};
  return {
    text,
    problems: messages.map(({ ruleId, line = 1, message, severity }) => {
      return { file, line, code: ruleId ?? job.name, text: message, isWarning: severity < 2 };
    }),
    needsValues: Object.entries(rules).some(
      ([rule, [level]]) => rule.endsWith('consistent-return') && level && level !== 'off',
    ),
  };
}

async function main(): Promise<void> {
  const job = (await json(process.stdin)) as LintJob;
  const engine = await load(job);
  const all: Linted[] = [];
  for (const each of job.files) all.push(await lint(engine, job, each));
  // A configuration may print to the standard output.
  await pipeline([JSON.stringify(all)], new Socket({ fd: 3, readable: false }));
}

main().then(
  () => process.exit(0),
  (error: Error) => process.stderr.write(`\n\0${error.message}`, () => process.exit(1)),
);

// The project's own tsc.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { note } from '../../terminal/outcome';
import type { Problem } from '../project/problems';
import type { Project } from '../project/project';
import { shownPath } from '../project/shown-path';
import type { StaticCheck } from './static-check';

/** The check of some files' types, if a tsconfig includes any. */
export function typeCheck(project: Project, files: string[]): StaticCheck | undefined {
  const compilers = compilersFor(project, files);
  async function run(): Promise<Problem[]> {
    const errors: Problem[] = [];
    for (const [config, tsc] of compilers) errors.push(...(await runTsc(tsc, config)));
    return errors;
  }
  return compilers.size > 0 ? { reason: 'typeError', noun: 'types', run } : undefined;
}

/** Each tsconfig that includes one of the files, with the tsc that is installed for it. */
function compilersFor({ settings }: Project, files: string[]): Map<string, string> {
  const compilers = new Map<string, string>();
  for (const { path } of new Set(files.flatMap((file) => settings.tsconfigOf(file) ?? []))) {
    try {
      const manifest = createRequire(path).resolve('typescript/package.json');
      if (!/jsconfig[^\\/]*$/.test(path)) compilers.set(path, join(dirname(manifest), 'bin/tsc'));
    } catch {
      // The project has no TypeScript.
    }
  }
  return compilers;
}

async function runTsc(tsc: string, config: string): Promise<Problem[]> {
  // An incremental build would write its state into the project.
  const scratch = mkdtempSync(join(tmpdir(), 'arbor-move-'));
  const flags = ['--noEmit', '--pretty', 'false', '--incremental', '--tsBuildInfoFile', join(scratch, 'state')];
  const { hasFailed, output } = await new Promise<{ hasFailed: boolean; output: string }>((done) =>
    execFile(process.execPath, [tsc, '-p', config, ...flags], { maxBuffer: Infinity }, (error, stdout, stderr) =>
      done({ hasFailed: Boolean(error), output: stdout + stderr }),
    ),
  );
  rmSync(scratch, { recursive: true, force: true });
  const errors = [...output.matchAll(/^(\S.*?)\((\d+),\d+\): error (TS\d+): (.*)/gm)].map(
    ([, file, line, code, text]) => ({ file: resolve(file), line: Number(line), code, text }),
  );
  // With a fault in its settings, tsc reports that alone and checks nothing.
  if (hasFailed && errors.every(({ file }) => file.endsWith('.json')))
    note(`tsc can't use ${shownPath(config)}, so its types are not checked: ${output.trim().split('\n', 1)[0]}`);
  return errors;
}

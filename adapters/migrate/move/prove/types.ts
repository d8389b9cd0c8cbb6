// Type-checks the edits with the project's own tsc.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, parse, resolve } from 'node:path';
import { shownPath } from '../project/files';
import type { Project } from '../project/project';
import type { TsConfig } from '../project/settings';
import type { Problem, Tool } from '../project/tools';

/** The type errors under each tsconfig that covers the files or their importers. `undefined` if no tsc ran. */
export async function checkTypes(project: Project, files: string[]): Promise<Problem[] | undefined> {
  const { settings, tools } = project;
  const found: Problem[][] = [];
  for (const config of new Set([...project.withImporters(files)].flatMap((file) => settings.tsconfigsOf(file)))) {
    const tsc = basename(config.path).startsWith('tsconfig') && tools.find('typescript', config.path);
    const errors = tsc && (await tools.attempt(tsc, () => runTsc(tsc, config)));
    if (errors) found.push(errors);
  }
  return found.length > 0 ? found.flat() : undefined;
}

async function runTsc({ installed }: Tool, { path, config }: TsConfig): Promise<Problem[]> {
  // An incremental build would write its state into the project.
  const scratch = mkdtempSync(join(tmpdir(), 'arbor-move-'));
  const flags = ['--noEmit', '--pretty', 'false', '--incremental', '--tsBuildInfoFile', join(scratch, 'state')];
  // Through a reference, tsc reads old build output. A config that extends this one has none, and reads the sources.
  const unbuilt = config.references?.length ? `${path}.${process.pid}.json` : undefined;
  const compilerOptions = { composite: false, rootDir: parse(path).root };
  if (unbuilt) writeFileSync(unbuilt, JSON.stringify({ extends: path, compilerOptions }));
  const args = [join(installed, 'bin/tsc'), '-p', unbuilt ?? path, ...flags];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', maxBuffer: Infinity });
  for (const each of [scratch, unbuilt ?? []].flat()) rmSync(each, { recursive: true, force: true });
  const errors = [...stdout.matchAll(/^(\S.*?)\((\d+),\d+\): error (TS\d+): (.*)/gm)].map(
    ([, file, line, code, text]) => ({ file: resolve(file), line: Number(line), code, text }),
  );
  // With a fault in its settings, tsc reports that alone and checks nothing.
  if (status !== 0 && errors.every(({ file }) => file.endsWith('.json')))
    throw new Error(`${shownPath(path)}: ${(stdout + stderr).trim()}`);
  return errors;
}

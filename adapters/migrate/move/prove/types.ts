// Runs the project's own tsc before and after the edits, and puts back what brings a new error.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { counted, note } from '../../terminal/outcome';
import type { Project } from '../project/project';
import { shownPath } from '../project/shown-path';
import { findFaulty } from './search';
import { blame, type PutBack, type Stage, type Unit } from './stage';

interface TypeError {
  file: string;
  line: number;
  code: string;
  text: string;
}

/** Gives the units that bring a new error. */
export async function proveTypes<Each extends Unit>(project: Project, stage: Stage<Each>): Promise<PutBack<Each>> {
  const compilers = compilersFor(project, stage.units.flatMap(stage.filesOf));
  const putBack: PutBack<Each> = new Map();
  if (compilers.size === 0) return putBack;
  const check = async (moved: Each[]): Promise<TypeError[]> => {
    await stage.write(moved);
    note(
      moved.length > 0
        ? `Checking types with ${counted(moved.length, stage.noun)} moved…`
        : 'Checking types as they are…',
    );
    const errors: TypeError[] = [];
    for (const [config, tsc] of compilers) errors.push(...(await runTsc(tsc, config)));
    return errors;
  };
  const known = await check([]);
  const describe = ({ file, line, code, text }: TypeError): string => `${shownPath(file)}:${line} ${code}: ${text}`;

  // An error in a unit's own code needs no search.
  for (let units = stage.units; units.length > 0;) {
    const errors = newAmong(await check(units), known);
    if (errors.length === 0) break;
    const ours = errors.find(({ code, text }) => code === 'TS2307' && text.includes("'arbor-express"));
    if (ours)
      throw new Error(
        `The project's tsc can't find this package. Every file is as it was. --skip-types goes on without it.\n${describe(ours)}`,
      );
    for (const error of errors) {
      const unit = stage.atLine(error.file, error.line);
      if (unit && !putBack.has(unit)) putBack.set(unit, blame(unit, { reason: 'typeError', detail: describe(error) }));
    }
    if (!units.some((unit) => putBack.has(unit))) {
      const found = await findFaulty(units, async (kept, group) => {
        const own = group === units ? errors : newAmong(await check([...kept, ...group]), known);
        const suspects = new Set(group.filter((unit) => own.some(({ file }) => stage.filesOf(unit).includes(file))));
        return own[0] && { reason: 'typeError', detail: describe(own[0]), suspects };
      });
      return new Map([...putBack, ...found]);
    }
    units = units.filter((unit) => !putBack.has(unit));
  }
  return putBack;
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

async function runTsc(tsc: string, config: string): Promise<TypeError[]> {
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

/** Lines move, and an old error may name other types now. So one is new if its file has more of its code than before. */
function newAmong(errors: TypeError[], known: TypeError[]): TypeError[] {
  const old = [...known];
  const takes = (error: TypeError, isExact: boolean): boolean => {
    const at = old.findIndex(
      ({ file, code, text }) => file === error.file && code === error.code && (!isExact || text === error.text),
    );
    return at !== -1 && old.splice(at, 1).length > 0;
  };
  return errors.filter((error) => !takes(error, true)).filter((error) => !takes(error, false));
}

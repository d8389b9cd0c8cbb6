import { refusal } from '../analyse/verdicts/reasons';
import type { Editor } from '../edit/editor';
import { isReadOnly } from '../edit/whole-file';
import type { Problem } from '../project/problems';
import type { Project } from '../project/project';
import { RewriteError } from '../rewrite/run-passes';
import type { Proof } from './prove';
import { findFaulty } from './search';
import type { PutBack, Stage, Unit } from './stage';
import { passCheck, type StaticCheck } from './static-check';
import { typeCheck } from './types';

/** What a stage is checked with. */
export interface Checks {
  editor: Editor;
  checksTypes: boolean;
  checksLint: boolean;
  proof: Proof | undefined;
}

/** What has become of a stage's units: those that were put back, and those that the suite has reached. */
export interface Settled<Each> {
  putBack: PutBack<Each>;
  proven: Set<Each>;
  /** The guards that it has seen refuse a request. */
  refusing: Set<Each>;
}

/** Leaves moved those units that can be rewritten, and that pass the linter, the type check and then the suite. */
export async function settle<Each extends Unit>(
  project: Project,
  stage: Stage<Each>,
  { editor, checksTypes, checksLint, proof }: Checks,
): Promise<Settled<Each>> {
  const putBack = await findUnwritable(stage);
  const rest = (): Stage<Each> => ({ ...stage, units: stage.units.filter((unit) => !putBack.has(unit)) });
  const add = (more: PutBack<Each> | undefined): void => more?.forEach((reason, unit) => putBack.set(unit, reason));
  const locked = new Set([...new Set(stage.units.flatMap(stage.filesOf))].filter(isReadOnly));
  for (const unit of locked.size > 0 ? stage.units : []) {
    const file = stage.filesOf(unit).find((each) => locked.has(each));
    if (file) putBack.set(unit, refusal('readOnly', { file, line: 1 }));
  }
  if (rest().units.length === 0) return { putBack, proven: new Set(), refusing: new Set() };

  const files = [...new Set(rest().units.flatMap(stage.filesOf))];
  const isInstalled = editor.check(files);
  const all = [checksLint && lintCheck(project, editor, files), checksTypes && typeCheck(project, files)];
  for (const check of isInstalled ? all : []) if (check && rest().units.length > 0) add(await passCheck(rest(), check));
  const bySuite = rest().units.length > 0 ? await proof?.prove(rest()) : undefined;
  add(bySuite?.putBack);
  await stage.write(rest().units);
  return { proven: new Set(), refusing: new Set(), ...bySuite, putBack };
}

function lintCheck(project: Project, editor: Editor, all: string[]): StaticCheck | undefined {
  const files = all.filter((file) => editor.linters.isFor(file));
  const run = async (): Promise<Problem[]> =>
    editor.linters.check(new Map(files.map((file) => [file, editor.texts.get(file) ?? project.text(file)])));
  return files.length > 0 ? { reason: 'lintError', noun: 'lint', run } : undefined;
}

/** The units at which a pass of ours fails, each with that error and the place in our code that threw it. */
export function findUnwritable<Each extends Unit>(
  stage: Pick<Stage<Each>, 'units' | 'rewrite' | 'filesOf'>,
): Promise<PutBack<Each>> {
  return findFaulty(stage.units, async (kept, group) => {
    try {
      return void stage.rewrite([...kept, ...group]);
    } catch (error) {
      if (!(error instanceof RewriteError)) throw error;
      const [place = ''] = /[\w-]+\.[jt]s:\d+/.exec((error.cause as Error).stack?.split('\n    at ')[1] ?? '') ?? [];
      const suspects = new Set(group.filter((unit) => stage.filesOf(unit).includes(error.file)));
      return { reason: 'ourFault', detail: `${error.message} (${place})`, suspects };
    }
  });
}

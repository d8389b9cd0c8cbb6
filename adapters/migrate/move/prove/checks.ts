import type { Editor } from '../edit/editor';
import type { Project } from '../project/project';
import type { Unit } from '../rewrite/run-passes';
import type { Proof } from './prove';
import type { Stage } from './stage';
import { proveTypes } from './types';

/** What a stage is checked with. */
export interface Checks {
  editor: Editor;
  checksTypes: boolean;
  proof: Proof | undefined;
}

/** Leaves moved those units that pass the type check and then the suite. Says which of them the suite has reached. */
export async function settle<Each extends Unit>(
  project: Project,
  stage: Stage<Each>,
  { editor, checksTypes, proof }: Checks,
): Promise<Set<Each>> {
  if (stage.units.length === 0) return new Set();
  const isInstalled = editor.check([...new Set(stage.units.flatMap(stage.filesOf))]);
  const units = checksTypes && isInstalled ? await proveTypes(project, stage) : stage.units;
  const proven = units.length > 0 ? await proof?.prove({ ...stage, units }) : undefined;
  await stage.write(units.filter(({ left }) => !left));
  return proven ?? new Set();
}

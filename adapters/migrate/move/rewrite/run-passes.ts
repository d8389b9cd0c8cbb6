import type { Position } from '../analyse/values/facts';
import { Left, type Refusal } from '../analyse/verdicts/reasons';
import { readHeader, type Needed } from '../edit/header';
import { applyEdits } from '../edit/spans';
import type { Project } from '../project/project';
import { readSource, type Source } from '../project/source';
import { withImports } from './imports';
import type { Pass, Setting } from './pass';

/** A handler or a router: what is rewritten, or left, as a whole. */
export type Unit = Position & { left?: Refusal };

/** Rewrites the files of some units, and gives their new texts. A unit that can't be rewritten gets `left`. */
export function runPasses<Each extends Unit>(
  project: Project,
  passes: Pass<Each>[],
  byFile: Map<string, Each[]>,
): Map<string, string> {
  const texts = new Map<string, string>();
  const toDo = new Set(byFile.keys());
  for (const file of toDo) {
    toDo.delete(file);
    texts.delete(file);
    const units = byFile.get(file)!.filter(({ left }) => !left);
    if (units.length === 0) continue;
    const attempt = (some: Each[]): string => rewriteFile(project, file, passes, some);
    try {
      texts.set(file, attempt(units));
    } catch (error) {
      leaveCulprits(units, attempt, error);
      // What is left here must not be half moved in another file.
      for (const [other, own] of byFile) if (own.some((unit) => unit.left && units.includes(unit))) toDo.add(other);
    }
  }
  return texts;
}

function rewriteFile<Each>(project: Project, file: string, passes: Pass<Each>[], units: Each[]): string {
  let source: Source = project.source(file);
  let { text } = source;
  const header = readHeader(source, project);
  const needed = new Set<Needed>();
  const setting: Setting = { ...header, project, use: (name) => (needed.add(name), header.names[name]) };
  for (const pass of passes) {
    const own = units.filter((unit) => pass.isFor(unit, file));
    if (own.length === 0) continue;
    if (source.text !== text || !source.program.scope) source = readSource(file, text, pass);
    text = applyEdits(
      text,
      own.flatMap((unit) => pass.edits(unit, source, setting)),
    );
  }
  return withImports(project.source(file), text, setting, needed);
}

/** Halves a group that can't be rewritten, until the units at fault stand alone. */
function leaveCulprits<Each extends Unit>(units: Each[], attempt: (some: Each[]) => unknown, error: unknown): void {
  const half = Math.ceil(units.length / 2);
  for (const part of units.length > 1 ? [units.slice(0, half), units.slice(half)] : []) {
    try {
      attempt(part);
    } catch (own) {
      leaveCulprits(part, attempt, own);
    }
  }
  if (units.some(({ left }) => left)) return;
  const unit = units.at(-1)!;
  unit.left = { reason: error instanceof Left ? error.reason : 'ourFault', at: { file: unit.file, line: unit.line } };
}

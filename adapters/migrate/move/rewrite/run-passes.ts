import { isTaken, readStyle, type Needed } from '../edit/file-style';
import { applyEdits } from '../edit/spans';
import type { Project } from '../project/project';
import { readSource, type FileAst } from '../project/source';
import { withImports } from './imports';
import type { Pass, Setting } from './pass';

/** A bug in `move` while it rewrote one file. The message is that of the underlying error. */
export class RewriteError extends Error {
  constructor(
    readonly file: string,
    cause: unknown,
  ) {
    super(cause instanceof Error ? cause.message : String(cause), { cause });
  }
}

/** Rewrites the files of some handlers or routers, and gives their new texts. */
export function runPasses<Unit>(
  project: Project,
  passes: Pass<Unit>[],
  byFile: Map<string, Unit[]>,
): Map<string, string> {
  const texts = new Map<string, string>();
  for (const [file, units] of byFile) {
    try {
      texts.set(file, rewriteFile(project, file, passes, units));
    } catch (error) {
      throw new RewriteError(file, error);
    }
  }
  return texts;
}

function rewriteFile<Unit>(project: Project, file: string, passes: Pass<Unit>[], units: Unit[]): string {
  let source: FileAst = project.source(file);
  let { text } = source;
  const header = readStyle(source, project);
  const needed = new Set<Needed>();
  const declared = new Set<string>();
  function declare(stem: string, count = 1): string {
    const name = count === 1 ? stem : stem + count;
    if (declared.has(name) || isTaken(project.source(file), name)) return declare(stem, count + 1);
    return (declared.add(name), name);
  }
  const setting: Setting = { ...header, project, declare, use: (name) => (needed.add(name), header.names[name]) };
  for (const pass of passes) {
    const own = units.filter((unit) => pass.isFor(unit, file));
    for (let hasWork = own.length > 0; hasWork;) {
      if (source.text !== text || !source.program.scope) source = readSource(file, text, pass);
      const edits = own.flatMap((unit) => pass.edits(unit, source, setting));
      text = applyEdits(text, edits);
      hasWork = pass.repeats === true && edits.length > 0;
    }
  }
  return withImports(project.source(file), text, setting, needed);
}

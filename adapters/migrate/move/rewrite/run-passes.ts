// Runs a list of passes over each file, with a fresh parse after each pass that has changed it.
import { memoized } from '../../lists/memoized';
import { readStyle, type FileStyle } from '../edit/file-style';
import { applyEdits, type Edit } from '../edit/spans';
import type { Texts } from '../edit/workspace';
import type { Project } from '../project/project';
import { readSource, type FileAst } from '../project/source';
import { isTaken, localName, type ImportName } from './add-imports';
import { withImports } from './imports';

/** What a pass knows about a file besides its AST. */
export interface PassContext extends FileStyle {
  project: Project;
  /** The file before the first pass. */
  original: FileAst;
  /** What a name of ours is called in this file. It is then imported. */
  use(name: ImportName): string;
  /** A name for a new variable, which is this one unless the file has that. */
  declare(name: string): string;
}

/** One small change to a handler or router, after which the program behaves as before. */
export interface Pass<Unit> {
  /** Whether it has work in a file. A pass that has none costs no parse. */
  isFor(unit: Unit, file: string): boolean;
  /** Whether it is run again until it has no edits. */
  repeats?: boolean;
  edits(unit: Unit, source: FileAst, context: PassContext): Edit[];
}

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
export function runPasses<Unit>(project: Project, passes: Pass<Unit>[], byFile: Map<string, Unit[]>): Texts {
  const texts: Texts = new Map();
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
  const original = project.source(file);
  const added = new Map<ImportName, string>();
  const use = memoized((name: ImportName): string => {
    const { local, isImported } = localName(original, name);
    if (!isImported) added.set(name, local);
    return local;
  }, new Map());
  const declared = new Set<string>();
  function declare(stem: string, count = 1): string {
    const name = count === 1 ? stem : stem + count;
    if (declared.has(name) || isTaken(original, name)) return declare(stem, count + 1);
    return (declared.add(name), name);
  }
  const context: PassContext = { ...readStyle(original, project), project, original, declare, use };
  let [source, text] = [original, original.text];
  for (const pass of passes) {
    const own = units.filter((unit) => pass.isFor(unit, file));
    for (let hasWork = own.length > 0; hasWork;) {
      if (source.text !== text) source = readSource(file, text);
      const edits = own.flatMap((unit) => pass.edits(unit, source, context));
      text = applyEdits(text, edits);
      hasWork = pass.repeats === true && edits.length > 0;
    }
  }
  return withImports(text, added, context);
}

import type { Movable } from '../analyse/handlers/handlers';
import type { FileStyle, Needed } from '../edit/file-style';
import type { Edit } from '../edit/spans';
import type { Project } from '../project/project';
import type { FileAst } from '../project/source';

/** What a pass knows about a file besides its AST. */
export interface Setting extends FileStyle {
  project: Project;
  /** What a name of ours is called in this file. It is then imported. */
  use(name: Needed): string;
  /** A name for a new variable, which is this one unless the file has that. */
  declare(name: string): string;
}

/** One small change to a handler or router, after which the program behaves as before. */
export interface Pass<Unit> {
  /** Whether it has work in a file. A pass that has none costs no parse. */
  isFor(unit: Unit, file: string): boolean;
  /** Whether it asks nothing about variables, to find which is a third of a parse. */
  noScope?: boolean;
  /** Whether it is run again until it has no edits. */
  repeats?: boolean;
  edits(unit: Unit, source: FileAst, setting: Setting): Edit[];
}

export type HandlerPass = Pass<Movable>;

import { createRequire } from 'node:module';
import { note, type Outcome } from '../terminal/outcome';
import { analyse } from './analyse/analyse';
import type { Handler, Movable } from './analyse/handlers';
import { Workspace } from './edit/workspace';
import { findFiles } from './project/files';
import { checkCommitted } from './project/git';
import { Project } from './project/project';
import { shownPath } from './project/shown-path';
import { prove } from './prove/prove';
import { formatDiff } from './report/diff';
import { formatMoves, movesAsJson } from './report/report';
import { rewriteHandlers } from './rewrite/rewrite';

/** The flags of `move`, and the command after `--`. */
export interface MoveOptions {
  command: string[];
  isDry: boolean;
  force?: boolean;
  json?: boolean;
}

const NOT_INSTALLED = 'The moved handlers import arbor-express, which this project does not have. Install it';

/** The whole command: read, analyse, rewrite, prove, report. */
export async function move(paths: string[], options: MoveOptions): Promise<Outcome> {
  const { isDry, json } = options;
  const project = new Project(findFiles(paths));
  const { handlers, unread } = analyse(project);
  for (const { file, reason } of unread) note(`${shownPath(file)} can't be read, and is left: ${reason}`);
  const movable = (): Movable[] => handlers.filter((each): each is Movable => !each.left);
  let texts = rewriteHandlers(project, movable());
  const proven = isDry || texts.size === 0 ? undefined : await write(project, movable(), texts, options);
  if (proven) texts = rewriteHandlers(project, movable());

  const moves = { handlers, proven, files: texts.size, isDry };
  const diff = isDry
    ? [...texts].map(([file, text]) => formatDiff(shownPath(file), project.text(file), text)).join('')
    : '';
  if (json) process.stderr.write(diff);
  return { output: json ? movesAsJson(moves) : diff + formatMoves(moves), status: 0 };
}

async function write(
  project: Project,
  movable: Movable[],
  all: Map<string, string>,
  { command, force }: MoveOptions,
): Promise<Set<Handler | undefined> | undefined> {
  if (!force) checkCommitted(project.root, [...all.keys()]);
  const isInstalled = canImportUs(movable[0].file);
  if (!isInstalled && command.length > 0) throw new Error(`${NOT_INSTALLED} first`);
  if (!isInstalled) note(`${NOT_INSTALLED}.`);
  const workspace = new Workspace(new Map([...all.keys()].map((file) => [file, project.text(file)])));
  const show = (moved: Handler[]): Map<string, string> => {
    const texts = moved.length === movable.length ? all : rewriteHandlers(project, moved as Movable[]);
    workspace.show(texts);
    return texts;
  };
  const proven = command.length > 0 ? await prove(movable, command, show) : void show(movable);
  workspace.keep();
  return proven;
}

function canImportUs(file: string): boolean {
  try {
    return Boolean(createRequire(file).resolve('arbor-express/express'));
  } catch {
    return false;
  }
}

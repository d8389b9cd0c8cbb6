import { ignoredBy } from '../compare';
import { note, type CommandResult } from '../terminal/outcome';
import { analyse, analyseBranches } from './analyse/analyse';
import type { Movable } from './analyse/handlers/handlers';
import type { Branches } from './analyse/routers/branches';
import { Editor, type EditOptions } from './edit/editor';
import { findFiles, shownPath } from './project/files';
import { Project } from './project/project';
import { rewriteAndCheck } from './prove/checks';
import { HandlerStage } from './prove/handler-stage';
import { Proof } from './prove/prove';
import { movesOf } from './report/moves';
import { report } from './report/report';

/** The flags of `move`. */
export interface MoveOptions extends EditOptions {
  branches?: boolean;
  json?: boolean;
  skipsTypes?: boolean;
  ignorePaths?: string[];
  ignoreHeaders?: string[];
}

/** The whole command: read, analyse, rewrite, prove, report. */
export async function move(paths: string[], options: MoveOptions): Promise<CommandResult> {
  const { command, isDry, skipsTypes, skipsLint, branches = false } = options;
  const project = new Project(findFiles(paths));
  const editor = new Editor(project, options);
  const proof = command.length > 0 ? new Proof(command, ignoredBy(options)) : undefined;
  const checks = { editor, proof, checksTypes: !isDry && !skipsTypes, checksLint: !isDry && !skipsLint };
  await editor.readRules();

  const { handlers: found, hasFromExpress, unread } = analyse(project, options);
  const verdicts = found.filter(({ left }) => left?.reason !== 'middleware');
  for (const { file, reason } of unread) note(`${shownPath(file)} can't be read, and is left: ${reason}`);
  const handlers = new HandlerStage(
    project,
    editor,
    verdicts.filter((each): each is Movable => !each.left),
  );
  const plan = (moved: Project): Branches =>
    branches || hasFromExpress ? analyseBranches(moved, { branches }) : { routers: [], controllers: [] };
  const routers = await rewriteAndCheck(handlers, plan, checks);
  await editor.keep();

  const suite = proof && { hasRecorded: proof.hasRecorded };
  const moves = movesOf(verdicts, handlers, routers, { unread, suite, project, texts: editor.texts });
  return { output: report({ ...moves, guards: options.guards ? moves.guards : undefined }, options), status: 0 };
}

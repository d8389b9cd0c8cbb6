import { ignoredBy } from '../compare';
import { note, type CommandResult } from '../terminal/outcome';
import { analyse } from './analyse/analyse';
import type { Movable } from './analyse/handlers/handlers';
import { Editor } from './edit/editor';
import { findFiles, shownPath } from './project/files';
import type { MoveOptions } from './project/options';
import { Project } from './project/project';
import { rewriteAndCheck } from './prove/checks';
import { Proof } from './prove/prove';
import { HandlerStage } from './prove/stage';
import { movesOf } from './report/moves';
import { report } from './report/report';

/** The whole command: read, analyse, rewrite, prove, report. */
export async function move(paths: string[], options: MoveOptions): Promise<CommandResult> {
  const { command } = options;
  const project = new Project(findFiles(paths));
  const editor = new Editor(project, options);
  const proof = command.length > 0 ? new Proof(command, ignoredBy(options)) : undefined;
  await editor.readRules();

  const { handlers: found, unread } = analyse(project, options);
  const verdicts = found.filter(({ left }) => left?.reason !== 'middleware');
  for (const { file, reason } of unread) note(`${shownPath(file)} can't be read, and is left: ${reason}`);
  const movable = verdicts.filter((each): each is Movable => !each.left);
  const handlers = new HandlerStage(project, editor, movable);
  const routers = await rewriteAndCheck(handlers, proof);
  await editor.workspace.keep();

  const suite = proof && { hasRecorded: proof.hasRecorded };
  const moves = movesOf(verdicts, handlers, routers, { unread, suite, project, texts: editor.workspace.texts });
  return { output: report({ ...moves, guards: options.guards ? moves.guards : undefined }, options), status: 0 };
}

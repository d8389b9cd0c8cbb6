import { ignoredBy } from '../compare';
import { note, type Outcome } from '../terminal/outcome';
import { analyse } from './analyse/analyse';
import type { Movable } from './analyse/handlers';
import { Editor, type EditOptions } from './edit/editor';
import { findFiles } from './project/files';
import { Project } from './project/project';
import { shownPath } from './project/shown-path';
import { settle } from './prove/checks';
import { handlerStage } from './prove/handler-stage';
import { Proof } from './prove/prove';
import { report } from './report/report';

/** The flags of `move`. */
export interface MoveOptions extends EditOptions {
  json?: boolean;
  skipsTypes?: boolean;
  ignorePaths?: string[];
  ignoreHeaders?: string[];
}

/** The whole command: read, analyse, rewrite, prove, report. */
export async function move(paths: string[], options: MoveOptions): Promise<Outcome> {
  const { command, isDry, skipsTypes } = options;
  const project = new Project(findFiles(paths));
  const editor = new Editor(project, options);
  const proof = command.length > 0 ? new Proof(command, ignoredBy(options)) : undefined;
  const checks = { editor, proof, checksTypes: !isDry && !skipsTypes };

  const { handlers: found, unread } = analyse(project);
  const handlers = found.filter(({ left }) => left?.reason !== 'middleware');
  for (const { file, reason } of unread) note(`${shownPath(file)} can't be read, and is left: ${reason}`);
  const movable = handlers.filter((each): each is Movable => !each.left);
  const proven = await settle(project, handlerStage(project, editor, movable), checks);
  editor.keep();

  const suite = proof && { proven, hasRecorded: proof.hasRecorded };
  return { output: report({ handlers, unread, suite, project, texts: editor.texts }, options), status: 0 };
}
